"""Laboratory standard curves: the four-parameter logistic."""
