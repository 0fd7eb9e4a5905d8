"""A person answers a hold by loading the rows, or by discarding them."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from graphsim.arguments.parameters import FilePath
from graphsim.errors import NotFoundError, UsageError
from graphsim.jobs.hold.held_files import holds_in, is_at
from graphsim.jobs.hold.signs import Inspection
from graphsim.jobs.manage.status import held_files
from graphsim.store import catalog, holds
from graphsim.store.database import Database
from graphsim.store.holds import DISCARDED, HELD, REFUSED, HoldRecord
from graphsim.summaries import HeldFile

if TYPE_CHECKING:
    from graphsim.jobs.load.job import Reading

log = logging.getLogger(__name__)


@contextmanager
def accepting(database: Database, reading: "Reading") -> Iterator[None]:
    """Wrap the writing of a manual load: warn of unusual rows, and end the holds on its files."""
    graph = reading.stored.record
    files = [file for s in reading.sources for file in (s.file, s.file.within) if file]
    records = holds.records(database, graph.graph)
    held = holds_in(files, records)
    refused = [r for r in records if r.state == REFUSED and any(is_at(r, f.path) for f in files)]
    reason = held[-1].reason if held and reading.rows else None
    if not (reason or reading.stored.is_empty):
        inspection = Inspection.of(database, graph, reading.rows)
        reason = inspection.reason([]) if inspection else None
    warnings = []
    if reason:
        warnings.append(
            f"Loaded although the rows are unlike the graph: {reason}. 'graphsim unload' takes "
            "them back"
        )
    options = reading.provenance.options
    loads = catalog.present_loads(database, graph.graph) if held and reading.rows else []
    if loads and options and (flags := options.flags_dropped_from(loads[-1].options)):
        warnings.append(
            f"The load before this one had {', '.join(flags)}, and this one does not. The worker "
            "reads later files with the flags of the latest load. If you did not mean to change "
            "them, unload this file and load it again with those flags"
        )
    reading.notes.extend(warnings)
    yield
    for warning in warnings:
        log.warning("%s", warning)
    queries = holds.forgetting([*held, *refused])
    # The watcher's samples of recent loads would still show the accepted keys as new.
    if (reason or reading.stored.is_empty) and holds.recent_parts(database, graph.graph):
        queries.append(holds.saving_recent_parts(graph.graph, None))
    holds.write(database, graph.graph, *queries)


def discard(database: Database, graph: str, files: list[FilePath]) -> list[HeldFile]:
    """Keep held rows out for good. A refused file is forgotten, until it is refused again."""
    if not files:
        raise UsageError("Name a held file. 'graphsim status' lists them.")
    catalog.graph(database, graph)
    records = holds.records(database, graph)
    chosen: dict[str, HoldRecord] = {}
    for file in files:
        found = [record for record in records if is_at(record, Path(file).expanduser())]
        if not found:
            raise NotFoundError(
                f"The graph {graph!r} holds no rows of {file}, so nothing was discarded. "
                "'graphsim status' lists the held files."
            )
        chosen |= {record.id: record for record in found}
    held = [record.update(state=DISCARDED) for record in chosen.values() if record.state == HELD]
    refused = [record for record in chosen.values() if record.state == REFUSED]
    holds.write(database, graph, *held, *holds.forgetting(refused))
    return held_files(list(chosen.values()))
