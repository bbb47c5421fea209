"""The one use case: data and options in, a result with its verdict out. It is public as `monitor`."""
