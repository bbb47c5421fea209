"""Whether groups of samples differ in their mean curve or their spread. No model is fitted."""
