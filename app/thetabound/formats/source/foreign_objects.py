"""Recognising another library's objects without importing it."""

import sys
from typing import Any


def is_instance(value: Any, module: str, *class_names: str) -> bool:
    """Whoever holds an object of a library has loaded that library."""
    library = sys.modules.get(module)
    return library is not None and any(isinstance(value, getattr(library, name, ())) for name in class_names)


def is_sparse(value: Any) -> bool:
    return is_instance(value, "scipy.sparse", "sparray", "spmatrix")
