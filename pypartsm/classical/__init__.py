"""Baselines, moving averages, the classical decomposition and seasonal regression."""
