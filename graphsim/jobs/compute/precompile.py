"""Compile the kernels that the next commands will need, in a process that nobody waits for.

It runs the usual measures on a tiny graph, which fills Numba's cache. A command that needs a kernel
sooner compiles it too: Numba replaces its files whole, and both write the same code.
"""

import gc
import hashlib
import os
import subprocess
import sys
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from graphsim import measures
from graphsim.domain.kinds import Kind
from graphsim.kernels.cache import BESIDE_SOURCES, SOURCES, cache_folder
from graphsim.measures.defaults import RECOMMENDER, REWRITER, default_names
from graphsim.runtime import machine

# What Python and Numba need to start. The rest of the environment can hold passwords.
_PASSED_ON = ("PYTHON", "NUMBA_", "LD_LIBRARY_PATH", "DYLD_", "SYSTEMROOT", "HOME", "TMPDIR")
NICENESS = 19


def start_once(kind: Kind) -> subprocess.Popen[bytes] | None:
    """Start the process, unless one was started for this cache before or no core is spare."""
    folder = cache_folder()
    if folder is None or machine.threads() < 2:
        return None
    environment = {name: os.environ[name] for name in os.environ if name.startswith(_PASSED_ON)}
    environment["NUMBA_CACHE_DIR"] = "" if folder == BESIDE_SOURCES else str(folder.absolute())
    with suppress(OSError):  # the commands then compile what they need
        _marker(folder, kind).touch(exist_ok=False)
        process = subprocess.Popen(
            [sys.executable, "-m", __name__, kind],
            cwd=SOURCES.parent.parent,  # so that it imports this very package
            env=environment | {"GRAPHSIM_THREADS": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        _lower_priority(process.pid)
        return process
    return None


def _lower_priority(pid: int) -> None:
    if hasattr(os, "setpriority"):
        os.setpriority(os.PRIO_PROCESS, pid, NICENESS)
    # Linux may share the cores among sessions first, which would give this one as much as Neo4j's.
    with suppress(OSError):
        Path(f"/proc/{pid}/autogroup").write_text(str(NICENESS))


def _marker(folder: Path, kind: Kind) -> Path:
    """Return a path whose name changes with whatever makes Numba compile anew."""
    digest = hashlib.sha256(repr((SOURCES, sys.version, metadata.version("numba"))).encode())
    for source in sorted(SOURCES.glob("*.py")):
        digest.update(source.read_bytes())
    return folder / f"graphsim-{kind}-{digest.hexdigest()[:16]}.started"


def compile_for(kind: Kind) -> None:
    """Compile what `compute` needs on a small graph, and on clicks what `suggest` needs too."""
    names = default_names(kind)
    if kind is Kind.CLICKS:
        names += [REWRITER.name, measures.CoHITS.name]
    elif kind is Kind.ITEMS:
        names.insert(0, RECOMMENDER.name)
    for name in names:
        measures.create(name).top_k([[0, 3, 2], [3, 0, 2], [2, 3, 0]], kind=kind)


if __name__ == "__main__":
    gc.disable()  # the compiler makes many objects, and this process ends soon
    machine.limit_libraries()
    compile_for(Kind(sys.argv[1]))
