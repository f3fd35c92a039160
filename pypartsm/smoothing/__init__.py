"""Exponential smoothing: the five smoothers, their start values and their compiled recursions."""
