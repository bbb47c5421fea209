"""Pass/fail outcomes, whose log odds are linear in the predictors."""
