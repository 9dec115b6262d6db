"""A container's limits, from control groups laid out as each version has them."""

import pytest

from thetabound.runtime import machine

VERSION_1 = {
    "membership": "4:memory:/slurm/job7\n1:cpu,cpuacct:/slurm/job7\n0::/\n",
    "memory/memory.limit_in_bytes": str(2**63),
    "memory/slurm/job7/memory.limit_in_bytes": "5000000",
    "cpu/cpu.cfs_quota_us": "-1",
    "cpu/cpu.cfs_period_us": "100000",
    "cpu/slurm/cpu.cfs_quota_us": "50000",
    "cpu/slurm/cpu.cfs_period_us": "100000",
}
VERSION_2 = {
    "membership": "0::/slurm/job7\n",
    "slurm/memory.max": "5000000",
    "slurm/job7/memory.max": "max",
    "slurm/cpu.max": "max 100000",
    "slurm/job7/cpu.max": "50000 100000",
}


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2], ids=["version 1", "version 2"])
def test_the_tightest_limit_above_the_process_holds(files, tmp_path, monkeypatch):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(machine, "_CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "_MEMBERSHIP", tmp_path / "membership")
    for cached in ("_core_quotas", "_memory_limits"):
        monkeypatch.setattr(machine, cached, getattr(machine, cached).__wrapped__)
    assert (machine.usable_cores(), machine.usable_memory()) == (1, 5_000_000)
