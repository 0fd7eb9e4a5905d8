"""Keep the process's memory near what it uses. NumPy's arrays come from the C allocator."""

import ctypes
import sys

_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def release_freed_memory() -> None:
    """glibc keeps what was freed between blocks in use, until it is asked to give that back."""
    if _trim:
        _trim(0)
