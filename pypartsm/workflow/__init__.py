"""Whole jobs built on the models: analysis, backtests, automatic choice, panels and reports."""
