"""Combinations of models, and the automatic forecast."""
