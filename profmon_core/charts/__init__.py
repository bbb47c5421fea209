"""The control charts: one file each, listed in `registry`."""
