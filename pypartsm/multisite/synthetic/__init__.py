"""Synthetic flows: their calibration to a record, their generation, and their check against it."""
