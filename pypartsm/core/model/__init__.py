"""The contract that every model keeps: specification, fit, forecast, tests' results and saving."""

from ..older_releases import forwarding

__getattr__ = forwarding(__name__)  # this was once a module
