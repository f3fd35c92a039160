"""The models whose forecasts the automatic forecast pools. Each can also forecast from any past origin."""
