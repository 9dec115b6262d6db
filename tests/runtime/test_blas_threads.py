import pytest
from threadpoolctl import threadpool_info

from thetabound.runtime import blas_threads as threads


def counts():
    return {pool["filepath"]: pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.mark.parametrize(("order", "numpys", "scipys"), [(100, 1, 1), (1000, 2, 1), (3000, 2, 2)])
def test_scipys_own_blas_gets_threads_only_on_large_programs(order, numpys, scipys, monkeypatch):
    import scipy.linalg  # noqa: F401

    monkeypatch.setattr(threads, "usable_cores", lambda wanted: min(wanted or 2, 2))
    before = counts()
    with threads.blas_threads(order, None):
        during = counts()
    assert counts() == before
    wheels = {
        name: [n for path, n in during.items() if f"{name}.libs" in path] for name in ("numpy", "scipy")
    }
    if not all(wheels.values()):
        pytest.skip("NumPy and SciPy share one BLAS here")
    assert wheels == {"numpy": [numpys], "scipy": [scipys]}
