"""The Simulator page's components."""
