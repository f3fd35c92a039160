"""The series, its calendar and seasons, its regressors and its transforms."""

from ..older_releases import forwarding

__getattr__ = forwarding(__name__)  # this was once a module
