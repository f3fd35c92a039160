"""The built-in models, read from the one list of the package's names, ``pypartsm/__init__.pyi``."""

import inspect
import re
from typing import Any

from ..storable import find_class, public_classes
from .base import Model


def _model_class(name: str) -> Any:
    kind = find_class(name)
    return kind if kind is not None and issubclass(kind, Model) and not inspect.isabstract(kind) else None


def built_in_models() -> dict[str, type[Model[Any]]]:
    """Every model by its name. This imports them all."""
    return {name: kind for name in public_classes() if (kind := _model_class(name))}


def find_model(name: str) -> Any:
    """The model of this name, in any case and with any hyphens, or None. Only that model is imported."""
    key = re.sub(r"[-_ ]", "", name.lower())
    return next((_model_class(each) for each in public_classes() if each.lower() == key), None)
