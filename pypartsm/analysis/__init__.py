"""The whole analysis in one call, and its report."""
