"""Components, with no computing: results in, Dash components out."""
