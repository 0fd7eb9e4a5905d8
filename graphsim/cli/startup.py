"""These settings save time or memory. They affect the whole process, so only commands use them."""

import atexit
import gc
import sys
from collections.abc import Sequence
from importlib import import_module

from graphsim.domain.kinds import Kind

_QUICK_COMMANDS = {
    "similar", "suggest", "explain", "recommend", "status",
    "cypher", "block", "pin", "undo", "decisions", "changes",
}  # fmt: skip
_WITHOUT_DATABASE = ("measures", "db")
_OBJECTS_PER_COLLECTION = 1_000_000
_SWITCH_SECONDS = 0.0005


def prepare_for(words: Sequence[str]) -> None:
    """Tune the process for a command. `words` are the arguments after the program's name."""
    atexit.register(gc.freeze)  # spares Python a last search for garbage
    if not words or {"--help", "-h", "--dry-run"}.intersection(words):
        return
    if words[0] in ("worker", "serve"):
        from graphsim.runtime.allocator import share_one_heap

        share_one_heap()
    if words[0] == "serve":
        sys.setswitchinterval(_SWITCH_SECONDS)  # or requests would queue behind a graph's reading
    if kind := _kind_to_load(words):
        from graphsim.jobs.compute.precompile import start_once

        start_once(kind)
    if words[0] in _QUICK_COMMANDS:
        gc.set_threshold(_OBJECTS_PER_COLLECTION)  # imports make many objects and little garbage
        _import_driver_without("numpy", "pandas", "pyarrow")
    elif words[0] not in _WITHOUT_DATABASE and not words[0].startswith("-"):
        _import_driver_without("pandas", "pyarrow")


def _import_driver_without(*extras: str) -> None:
    """Import the Neo4j driver with some packages hidden. It loads them only for their types."""
    hidden = [name for name in extras if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        import_module("graphsim.store.database")
    finally:
        for name in hidden:
            del sys.modules[name]


def _kind_to_load(words: Sequence[str]) -> Kind | None:
    match words:
        case ["demo", *_]:
            return Kind.CLICKS
        case ["load" | "build", "items", *rest] if "--links" in rest:
            return Kind.ITEM_LINKS
        case ["load" | "build", "clicks" | "citations" | "items" as kind, _, *_]:
            return Kind(kind)
    return None
