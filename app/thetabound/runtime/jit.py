"""The decorator that compiles a kernel with numba, and keeps the machine code for later processes.

Importing this module loads numba, which takes about half a second. So only `*_kernel.py` files import it.
"""

import inspect
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import lower_builtin, register_jitable, type_callable

from thetabound.runtime.pointers import as_pointers

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(**settings: Any) -> Callable[[Function], Function]:
    """`numba.njit` with these settings. The kernel is cached, and lets other threads run while it does."""

    def compiled(function: Function) -> Function:
        try:
            dispatcher = numba.njit(cache=True, nogil=True, **settings)(function)
        except RuntimeError:
            # numba can write neither beside the source nor in the user's cache folder.
            numba.config.CACHE_DIR = _private_temporary_folder()
            dispatcher = numba.njit(cache=True, nogil=True, **settings)(function)
        return cast(Function, dispatcher)

    return compiled


def compile_module(*entries: Callable[..., Any]) -> list[Any]:
    """Kernels of plain functions from one module, which small inputs run uncompiled.

    They may call that module's other functions. None may allocate, so references to arrays go uncounted.
    """
    settings = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    for helper in entries[0].__globals__.values():
        if (
            inspect.isfunction(helper)
            and helper.__module__ == entries[0].__module__
            and helper not in entries
        ):
            register_jitable(**settings)(helper)
    return [kernel(**settings)(entry) for entry in entries]


@type_callable(as_pointers)  # type: ignore[untyped-decorator]
def _type_of_pointers(context: Any) -> Callable[[Any], Any]:
    def typer(arrays: Any) -> Any:
        pointers = [numba.types.CPointer(array.dtype) for array in arrays]
        return numba.types.BaseTuple.from_types(pointers, arrays.instance_class)

    return typer


@lower_builtin(as_pointers, numba.types.BaseNamedTuple)  # type: ignore[untyped-decorator]
def _make_pointers(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    addresses = [
        context.make_array(array_type)(context, builder, builder.extract_value(arguments[0], place)).data
        for place, array_type in enumerate(signature.args[0])
    ]
    return context.make_tuple(builder, signature.return_type, addresses)


@cache
def _private_temporary_folder() -> str:
    """The cache holds code that will be run, so nobody else may be able to write to it."""
    if hasattr(os, "getuid"):
        folder = Path(tempfile.gettempdir(), f"thetabound-kernels-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            return str(folder)
    return tempfile.mkdtemp(prefix="thetabound-kernels-")


class _CompilingNotice(event.Listener):  # type: ignore[misc]
    """Says once why the first use is slow. Loading from the cache is no such event."""

    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("thetabound."):
            self.said = True
            logging.getLogger("thetabound").warning(
                "thetabound is compiling its kernels, which takes some seconds and happens only once."
            )

    def on_end(self, ended: Any) -> None:
        """The end needs no notice."""


event.register("numba:compile", _CompilingNotice())
