"""The effects of regressors and slow cycles, which the automatic forecast takes out and puts back."""
