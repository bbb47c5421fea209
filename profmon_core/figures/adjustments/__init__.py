"""What a model's adjustments do to its samples."""
