"""Pass/fail data and counts: one generalised linear model, with two distributions."""
