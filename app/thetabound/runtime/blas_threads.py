"""Sets the number of BLAS threads for a solve."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import PurePath
from typing import Any

from thetabound.runtime.machine import usable_cores

# Below this order a second thread costs more than it saves.
LEAST_THREADED_ORDER = 500
# The wheels of NumPy and SciPy each bring a BLAS, whose idle threads spin on the cores that the other needs.
# Below this order calls are so short that this doubles the time, so only NumPy's gets more threads.
LEAST_TWO_POOL_ORDER = 2000


@contextmanager
def blas_threads(order: int, threads: int | None) -> Iterator[None]:
    if order > 40:
        import scipy.linalg.lapack  # noqa: F401  SciPy has its own BLAS, which must be loaded to be limited.
    count = usable_cores(threads) if order >= LEAST_THREADED_ORDER else 1
    every, scipys = _controllers("scipy.linalg" in sys.modules)
    with every.limit(limits=count), scipys.limit(limits=count if order >= LEAST_TWO_POOL_ORDER else 1):
        yield


@cache
def _controllers(scipy_loaded: bool) -> tuple[Any, Any]:
    """Finding the libraries takes milliseconds, so it is done again only once SciPy has brought its own."""
    from threadpoolctl import ThreadpoolController

    every = ThreadpoolController()
    paths = [library.filepath for library in every.lib_controllers]
    own = [path for path in paths if PurePath(path).parent.name == "scipy.libs"]
    return every, every.select(filepath=own)
