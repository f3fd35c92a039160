"""The three kinds of fit that ``AutoForecast`` gave in release 0.1.0. Nothing here chooses a model."""
