"""Giving each column a role, and making samples from them."""
