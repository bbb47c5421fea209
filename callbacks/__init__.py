"""One module or folder a page: read the inputs, call the core, hand the result to a layout."""
