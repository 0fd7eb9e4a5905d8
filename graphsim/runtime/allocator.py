"""Keep the process's memory near what it uses. NumPy's arrays come from the C allocator."""

import ctypes
import sys

_LIBRARY = ctypes.CDLL(None) if sys.platform == "linux" else None
_GLIBC = _LIBRARY if hasattr(_LIBRARY, "gnu_get_libc_version") else None
_M_ARENA_MAX = -8


def release_freed_memory() -> None:
    """Give freed memory back to the system. Otherwise glibc keeps the gaps between live blocks."""
    if _GLIBC:
        _GLIBC.malloc_trim(0)


def share_one_heap() -> None:
    """Make all threads share one heap. This works only before any thread has started.

    By default glibc makes up to eight heaps a core, and malloc_trim cannot shrink the extra ones.
    """
    if _GLIBC:
        _GLIBC.mallopt(_M_ARENA_MAX, 1)
