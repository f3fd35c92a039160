"""The periodic models, their fits, and the processes that they describe."""

from ..._moved import forwarding

__getattr__ = forwarding(__name__)  # this was once a module
