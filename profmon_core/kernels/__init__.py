"""Compiled code that kernels in other files call. Its sources name the folder of the compile cache."""
