"""The periodic vector autoregression and its results."""
