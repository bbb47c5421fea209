"""The Saved page's components."""
