"""The periodic models, their fits, and the processes that they describe."""

from ...core.older_releases import forwarding

__getattr__ = forwarding(__name__)  # this was once a module
