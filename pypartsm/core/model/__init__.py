"""The contract that every model keeps: specification, fit, forecast, tests' results and saving."""
