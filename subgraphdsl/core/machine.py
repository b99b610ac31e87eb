"""The cores and the memory that this process may really use.

That can be far less than the machine has: batch systems and containers set caps, through Linux's
control groups.
"""

import math
import os
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PROC = Path("/proc")
CGROUPS = Path("/sys/fs/cgroup")

# The files with a group's limit and its use, and the line that says how much of that use is only
# a cache of files. Version 2 of control groups comes first, and then version 1.
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def n_cores() -> int:
    """Those that the process may run on, or as many as its quota of processor time keeps busy."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([allowed or 1, *_cpu_quotas()])


def available_memory() -> float:
    """The bytes that the process can still take. It is infinite if the system does not say."""
    room = [*_free_memory(), *_room_under_rlimits(), *_room_in_groups()]
    return max(min(room, default=math.inf), 0.0)


@cache
def _cpu_quotas() -> list[int]:
    """In cores. They are read once, as even the smallest fit asks."""
    quotas = []
    for group in _groups("cpu"):
        text = _read(group / "cpu.max") or " ".join(
            _read(group / name) for name in ("cpu.cfs_quota_us", "cpu.cfs_period_us")
        )
        # No quota is written as "max" or as -1.
        if found := re.fullmatch(r"([1-9]\d*) ([1-9]\d*)", text):
            quotas.append(math.ceil(int(found[1]) / int(found[2])))
    return quotas


def _free_memory() -> Iterator[float]:
    info = _read(PROC / "meminfo")
    if "MemAvailable" in info:
        yield 1024 * (_field(info, "MemAvailable") + _field(info, "SwapFree"))


def _room_under_rlimits() -> Iterator[float]:
    """The caps that `ulimit -v` and `ulimit -d` set."""
    limits = _read(PROC / "self/limits")
    for cap, used in (("Max address space", "VmSize"), ("Max data size", "VmData")):
        if limit := _field(limits, cap):
            yield limit - 1024 * _field(_read(PROC / "self/status"), used)


def _room_in_groups() -> Iterator[float]:
    for group in _groups("memory"):
        for limit_file, use_file, cached in _MEMORY_FILES:
            limit, use = _read(group / limit_file), _read(group / use_file)
            if limit.isdigit() and use.isdigit():
                yield int(limit) - int(use) + _field(_read(group / "memory.stat"), cached)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of the process's control group and of those above it, whose limits bind too."""
    for controllers, name in re.findall(r"^\d+:(.*?):/(.*)$", _read(PROC / "self/cgroup"), re.M):
        if not controllers or controller in controllers.split(","):  # version 2 names none
            root = CGROUPS / controller if controllers else CGROUPS
            yield from (root / folder for folder in (Path(name), *Path(name).parents))


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""


def _field(text: str, name: str) -> int:
    """The number after a name, or 0 if there is none."""
    found = re.search(rf"^{name}:?\s+(\d+)", text, re.M)
    return int(found[1]) if found else 0
