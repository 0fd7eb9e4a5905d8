"""This module finds the folder for compiled kernels, without the cost of importing Numba."""

import os
import tempfile
from functools import cache
from pathlib import Path

from graphsim.runtime import machine

SOURCES = Path(__file__).parent
BESIDE_SOURCES = SOURCES / "__pycache__"


@cache
def cache_folder() -> Path | None:
    """Return the first writable of NUMBA_CACHE_DIR, the install, and graphsim's cache folder."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    folders = [Path(chosen)] if chosen else []
    folders += [BESIDE_SOURCES, machine.cache_folder() / "kernels"]
    return next(filter(_is_writable, folders), None)


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
