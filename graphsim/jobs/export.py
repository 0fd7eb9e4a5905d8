"""Stream a stored result into a file."""

import json
import logging
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import polars as pl

from graphsim import progress
from graphsim.errors import GraphsimError
from graphsim.export.writers import WRITERS
from graphsim.jobs.read import stored_results, warn_if_stale
from graphsim.measures import Intent
from graphsim.store import catalog
from graphsim.store.database import Database
from graphsim.store.lists import Lists

log = logging.getLogger(__name__)


def export(
    database: Database,
    graph: str,
    output: str | os.PathLike[str] | IO[bytes],
    format: str,
    name: str | None,
    side: str | None,
) -> int:
    """Returns the number of edges read."""
    record = catalog.graph(database, graph)
    result = stored_results(database, record, name, side)[0]
    warn_if_stale(record, result)
    is_cut = result.measure == Intent.name or json.loads(result.options)["min_score"]
    if format in ("solr", "querqy") and result.side == "queries" and not is_cut:
        log.warning(
            "%s is not cut: it lists the nearest queries however poor they are. For synonyms to "
            "ship, run 'graphsim compute intent' and export with --measure intent.",
            result.name,
        )
    count = 0

    def tables() -> Iterator[pl.DataFrame]:
        nonlocal count
        with progress.step("Exporting", result.edges) as advance:
            for table in Lists(database, record.layout.side(result.side), result.name).stream():
                count += len(table)
                advance(len(table))
                yield table

    if isinstance(output, str | os.PathLike):
        with replacing(Path(output)) as file:
            WRITERS[format](tables(), file)
    else:
        WRITERS[format](tables(), output)
    return count


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is complete."""
    is_device = path.exists() and not path.is_file()
    final = path if is_device else path.resolve()
    partial = final if is_device else final.with_name(f".{final.name}.{uuid.uuid4().hex[:8]}")
    try:
        with partial.open("wb") as file:
            yield file
        if not is_device:
            partial.replace(final)
    except OSError as error:
        raise GraphsimError(
            f"Cannot write {path}: {error.strerror}. Choose another path."
        ) from error
    finally:
        if not is_device and partial.exists():
            partial.unlink()
