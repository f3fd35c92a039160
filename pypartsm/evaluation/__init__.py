"""Forecast accuracy and backtests."""
