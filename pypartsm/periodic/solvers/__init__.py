"""Estimation and recursions for the periodic models, on arrays."""
