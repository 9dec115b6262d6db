"""The cores and memory that this process may use, within a container's limits."""

import math
import os
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

from thetabound.model.errors import InputError


class ContainerLimits(NamedTuple):
    """Every limit that a control group of this process sets. The tightest holds."""

    cores: list[int]
    memory: list[int]


def usable_cores(wanted: int | None = None) -> int:
    """How many cores the process may use, or `wanted` if that is fewer."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, wanted or cores, *container_limits().cores])


def usable_memory() -> int:
    """Bytes. THETABOUND_MAX_MEMORY lowers the figure."""
    limits = [_installed_memory(), *container_limits().memory]
    if sys.platform != "win32":
        import resource

        if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) > 0:
            limits.append(address_space)
    if setting := os.environ.get("THETABOUND_MAX_MEMORY"):
        if not setting.isdecimal():
            raise InputError(f"THETABOUND_MAX_MEMORY must be a number of bytes; got {setting!r}")
        limits.append(int(setting))
    return min(limits)


@cache
def container_limits(root: Path = Path("/")) -> ContainerLimits:
    """The limits in the control groups' files, of either version, on the file system at `root`."""
    # A quota is so many microseconds of work in a period of so many.
    quotas = [_integers(group / "cpu.max") for group in _own_cgroups(root, "")]
    for group in _own_cgroups(root, "cpu"):
        quotas.append(_integers(group / "cpu.cfs_quota_us") + _integers(group / "cpu.cfs_period_us"))
    files = [group / "memory.max" for group in _own_cgroups(root, "")]
    files += [group / "memory.limit_in_bytes" for group in _own_cgroups(root, "memory")]
    return ContainerLimits(
        cores=[math.ceil(quota[0] / quota[1]) for quota in quotas if len(quota) == 2],
        memory=[limit for file in files for limit in _integers(file)],
    )


@cache
def _installed_memory() -> int:
    # Loading psutil takes longer than solving a small graph.
    if sys.platform == "linux":
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    import psutil

    return int(psutil.virtual_memory().total)


def _own_cgroups(root: Path, controller: str) -> list[Path]:
    """This process's control group and its ancestors, each of which may set a limit.

    Version 1 has a tree for each controller, and version 2 has one tree with an empty name.
    """
    own = Path()
    for fields in (word.split(":", 2) for word in _words(root / "proc/self/cgroup")):
        if len(fields) == 3 and controller in fields[1].split(","):
            own = Path(fields[2].lstrip("/"))
    return [root / "sys/fs/cgroup" / controller / group for group in (own, *own.parents)]


def _integers(path: Path) -> list[int]:
    return [int(word) for word in _words(path) if word.isdecimal()]


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []
