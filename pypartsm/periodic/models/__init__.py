"""The periodic models, their fits, and the processes that they describe."""
