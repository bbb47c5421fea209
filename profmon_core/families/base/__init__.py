"""What every family provides, and the pieces that they build it from."""
