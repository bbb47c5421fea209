"""Measured responses that follow a line or a polynomial."""
