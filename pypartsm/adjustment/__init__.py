"""Seasonal adjustment from an ARIMA model."""
