"""Cores and memory that this process may use, container limits included."""

import os
import re
from pathlib import Path

from graphsim.errors import UsageError

MIB = 2**20
GIB = 2**30
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def threads() -> int:
    chosen = os.environ.get("GRAPHSIM_THREADS", "")
    if chosen:
        if not chosen.isdecimal() or int(chosen) < 1:
            raise UsageError(f"GRAPHSIM_THREADS is {chosen!r}. Set it to a whole number from 1.")
        return int(chosen)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def total_memory() -> int:
    import psutil

    limits = [psutil.virtual_memory().total]
    for path in map(Path, _CGROUP_LIMITS):
        if os.access(path, os.R_OK) and (text := path.read_text().strip()).isdecimal():
            limits.append(int(text))
    return min(limits)


def memory_budget() -> int:
    """What one computation may take. Fixed per machine, so `auto` always picks the same engine."""
    return size_from_environment("GRAPHSIM_MAX_MEMORY", total_memory() * 6 // 10)


def size_from_environment(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip()
    if not text:
        return default
    match = re.fullmatch(r"(\d+(?:\.\d+)?)\s*([kmgt])i?b?", text.lower())
    if not match:
        raise UsageError(f"{name} is {text!r}. Give a size such as 512m or 8g.")
    return int(float(match[1]) * 1024 ** ("kmgt".index(match[2]) + 1))


def format_size(size: float) -> str:
    return f"{size / GIB:,.1f} GB" if size >= GIB else f"{size / MIB:,.1f} MB"
