"""Measured curves that follow no formula. A stack of `curves` is samples × responses × points."""
