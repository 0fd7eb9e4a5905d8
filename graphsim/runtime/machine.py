"""This module finds the cores, memory and disk that the process may use, in a container too."""

import math
import os
import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from graphsim.errors import UsageError

MIB = 2**20
GIB = 2**30
_CGROUPS, _OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def threads() -> int:
    chosen = os.environ.get("GRAPHSIM_THREADS", "")
    if chosen:
        if not chosen.isdecimal() or int(chosen) < 1:
            raise UsageError(f"GRAPHSIM_THREADS is {chosen!r}. Set it to a whole number from 1.")
        return int(chosen)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_cpu_quotas()])


def limit_libraries() -> None:
    """Limit the thread pools of OpenMP, OpenBLAS and Polars. Call this before importing them."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"):
        os.environ.setdefault(name, str(threads()))


def cache_folder() -> Path:
    import platformdirs

    return Path(os.environ.get("GRAPHSIM_CACHE") or platformdirs.user_cache_dir("graphsim"))


def free_disk(folder: Path) -> int:
    """Return the free bytes on a folder's disk. The folder need not exist yet."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    return shutil.disk_usage(existing).free


def total_memory() -> int:
    import psutil

    limits = (
        _numbers(group / name)
        for group in _control_groups("memory")
        for name in ("memory.max", "memory.limit_in_bytes")
    )
    return min([psutil.virtual_memory().total, *(found[0] for found in limits if found)])


def _cpu_quotas() -> Iterator[int]:
    """Yield the CPU quotas in whole cores. A container with a quota still sees all host cores."""
    for group in _control_groups("cpu"):
        version_1 = _numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us")
        for quota_and_period in (_numbers(group / "cpu.max"), version_1):
            if len(quota_and_period) == 2:
                yield math.ceil(quota_and_period[0] / quota_and_period[1])


def _control_groups(controller: str) -> Iterator[Path]:
    """Yield this process's cgroup and its ancestors, since the limits of each apply."""
    for line in _text(_OWN_CGROUPS).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            root = _CGROUPS / controller if controllers else _CGROUPS
            own = Path(path.lstrip("/"))
            yield from (root / group for group in (own, *own.parents))


def _numbers(path: Path) -> list[int]:
    """Return a cgroup file's numbers, without "max" and -1, which mean no limit."""
    return [int(word) for word in _text(path).split() if word.isdecimal()]


def _text(path: Path) -> str:
    return path.read_text() if os.access(path, os.R_OK) else ""


def memory_budget() -> int:
    """Return the bytes that a computation may use, fixed per machine so `auto` never varies."""
    return size_from_environment("GRAPHSIM_MAX_MEMORY", total_memory() * 6 // 10)


def size_from_environment(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip()
    return parsed_size(name, text) if text else default


def parsed_size(name: str, text: str) -> int:
    match = re.fullmatch(r"(\d+(?:\.\d+)?)\s*([kmgt])i?b?", text.lower())
    if not match:
        raise UsageError(f"{name} is {text!r}. Give a size such as 512m or 8g.")
    return int(float(match[1]) * 1024 ** ("kmgt".index(match[2]) + 1))


def format_size(size: float) -> str:
    return f"{size / GIB:,.1f} GB" if size >= GIB else f"{size / MIB:,.1f} MB"
