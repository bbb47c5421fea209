"""A simulated process to watch, break and diagnose, one sample at a time."""
