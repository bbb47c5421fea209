"""The Design page, and its view of the published tables."""
