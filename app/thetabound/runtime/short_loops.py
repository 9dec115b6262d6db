"""Decorators for kernels that allocate nothing, and whose loops run over just a few words.

LLVM would vectorise those loops. The checks that it adds for that cost more than the loops themselves.
Like runtime/jit.py, this module loads numba, and so only `*_kernel.py` files import it.
"""

from typing import Any

from numba.core import compiler, config

from thetabound.runtime.jit import kernel


class _ScalarCompiler(compiler.Compiler):  # type: ignore[misc]
    """numba has no such setting for one function. Its compiler's lock keeps others from seeing it."""

    def compile_extra(self, function: Any) -> Any:
        usual = config.LOOP_VECTORIZE
        config.LOOP_VECTORIZE = 0
        try:
            return super().compile_extra(function)
        finally:
            config.LOOP_VECTORIZE = usual


_SETTINGS = {
    "pipeline_class": _ScalarCompiler,
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
}

scalar_kernel = kernel(**_SETTINGS)
# For a function that only other kernels call.
scalar_helper = kernel(no_cpython_wrapper=True, **_SETTINGS)
