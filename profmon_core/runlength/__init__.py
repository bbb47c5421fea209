"""Run lengths and limits by simulation."""
