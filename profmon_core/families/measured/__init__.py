"""What the families share that fit a formula to measured responses by least squares."""
