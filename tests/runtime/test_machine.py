"""A container's limits, from control groups laid out as each version has them."""

import pytest

from thetabound.runtime.machine import container_limits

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
def test_the_tightest_limit_above_the_process_holds(files, tmp_path):
    for name, text in files.items():
        path = tmp_path / ("proc/self/cgroup" if name == "membership" else f"sys/fs/cgroup/{name}")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    limits = container_limits(tmp_path)
    assert (min(limits.cores), min(limits.memory)) == (1, 5_000_000)
