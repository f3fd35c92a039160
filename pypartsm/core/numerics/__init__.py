"""Numerical code that the model families share. It takes and returns arrays."""
