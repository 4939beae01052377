"""What this machine offers."""

import math
import os
from pathlib import Path

import psutil

_MEMORY_QUOTA = Path("/sys/fs/cgroup/memory.max")
_CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")


def count_cores(quota_file: Path = _CPU_QUOTA) -> int:
    """The cores that this process may use, which in a container can be fewer than it sees."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quota, period = quota_file.read_text().split()
        return min(cores, math.ceil(int(quota) / int(period)))
    except (OSError, ValueError):  # no control group, or a quota of "max"
        return cores


def count_memory_bytes(quota_file: Path = _MEMORY_QUOTA) -> int:
    """The machine's memory, or the container's if that is less."""
    total: int = psutil.virtual_memory().total
    try:
        return min(total, int(quota_file.read_text()))
    except (OSError, ValueError):
        return total


def default_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "heatplan"
