"""What every model shares: series and seasons, errors, result types, summaries and least squares."""
