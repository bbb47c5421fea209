"""The shapes that a family can fit, and least squares for them."""
