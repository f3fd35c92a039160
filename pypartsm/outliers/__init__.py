"""Finding outliers, and forecasting without them."""
