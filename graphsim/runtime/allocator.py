"""Keep the process's memory near what it uses. NumPy's arrays come from the C allocator."""

import ctypes
import sys

_LIBRARY = ctypes.CDLL(None) if sys.platform == "linux" else None
_GLIBC = _LIBRARY if hasattr(_LIBRARY, "gnu_get_libc_version") else None
_M_ARENA_MAX = -8


def release_freed_memory() -> None:
    """glibc keeps what was freed between blocks in use, until it is asked to give that back."""
    if _GLIBC:
        _GLIBC.malloc_trim(0)


def share_one_heap() -> None:
    """Or new threads get up to eight heaps a core, whose free ends no request gives back.

    It affects the whole process, and works only before threads have started.
    """
    if _GLIBC:
        _GLIBC.mallopt(_M_ARENA_MAX, 1)
