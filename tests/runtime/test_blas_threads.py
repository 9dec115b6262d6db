import pytest
from threadpoolctl import threadpool_info

from thetabound.runtime import blas_threads as threads
from thetabound.runtime.machine import usable_cores


def counts():
    return {pool["filepath"]: pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.mark.parametrize(("order", "numpys", "scipys"), [(100, 1, 1), (1000, 2, 1), (3000, 2, 2)])
def test_scipys_own_blas_gets_threads_only_on_large_programs(order, numpys, scipys):
    import scipy.linalg  # noqa: F401

    if usable_cores() < 2:
        pytest.skip("this machine has one core")
    before = counts()
    with threads.blas_threads(order, 2):
        during = counts()
    assert counts() == before
    wheels = {
        name: [n for path, n in during.items() if f"{name}.libs" in path] for name in ("numpy", "scipy")
    }
    if not all(wheels.values()):
        pytest.skip("NumPy and SciPy share one BLAS here")
    assert wheels == {"numpy": [numpys], "scipy": [scipys]}
