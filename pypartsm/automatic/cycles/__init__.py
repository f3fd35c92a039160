"""The automatic forecast of a series with many values a day, and the choice of the cycles to follow."""
