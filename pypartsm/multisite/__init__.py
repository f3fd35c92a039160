"""Several sites at once: the periodic vector autoregression, and scenarios of river flows."""
