"""Keep the part of a graph that comes from literature exports equal to one load of them all.

A new record can change what an earlier reference means. So the journal keeps each export's
library, and every load or unload matches them all again, and stages what has changed. On a
citation, all exports together count as one load.
"""

import json
import uuid
from collections.abc import Iterable, Iterator
from dataclasses import replace

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.ingest.literature.library import PAIR, Library
from graphsim.ingest.literature.matching import DETAILS, Linked
from graphsim.jobs.unload import remainders
from graphsim.store import edges, journal
from graphsim.store.catalog import GraphRecord, LoadRecord, part_owner
from graphsim.store.database import Database
from graphsim.store.known_lists import all_keys

_ABSTRACTS_PER_BATCH = 2000


def libraries(database: Database, loads: Iterable[LoadRecord]) -> list[Library]:
    exports = (load for load in loads if load.has_records)
    stored = (journal.Journal(database, load.graph, part_owner(load.id)) for load in exports)
    return [Library(*_tables(batches, Library()._asdict())) for batches in stored]


def stored_links(database: Database, record: GraphRecord) -> Linked:
    if not record.linked_papers:
        return Linked()
    batches = journal.Journal(database, record.graph, record.linked_papers)
    return Linked(*_tables(batches, Linked()._asdict()))


def _tables(batches: journal.Journal, empty: dict[str, pl.DataFrame]) -> list[pl.DataFrame]:
    return [pl.concat([table, *batches.tables(step)]) for step, table in empty.items()]


def steps_of(tables: Library | Linked) -> Iterator[tuple[str, pl.DataFrame]]:
    for step, table in tables._asdict().items():
        size = _ABSTRACTS_PER_BATCH if step in ("records", "details") else journal.BATCH_ROWS
        yield from ((step, part) for part in table.iter_slices(size))


def taken_keys(
    database: Database, record: GraphRecord, staying: list[LoadRecord], before: Linked
) -> pl.Series:
    """Return the keys that come from plain edge lists, or from an earlier release."""
    if all(load.has_records for load in staying):
        return before.adopted["key"]
    stored = all_keys(database, record.layout.sources)
    return pl.concat([before.adopted["key"], stored.filter(~stored.is_in(before.keys().implode()))])


def with_links(batches: journal.Writer, record: GraphRecord, linked: Linked) -> GraphRecord:
    """Journal the exports' part of the graph. It takes effect when the returned record is saved."""
    owner = None
    if len(linked.keys()):
        owner = f"linked/{uuid.uuid4().hex}"
        for step, table in steps_of(linked):
            batches.add(owner, step, table)
    return replace(record, linked_papers=owner, text_revision=record.text_revision + 1)


def stage_additions(batches: journal.Writer, load_id: str, before: Linked, after: Linked) -> int:
    """Return how many edges are new among the exports' edges."""
    added = after.edges.join(before.edges, PAIR.names(), "anti", maintain_order="left")
    keys = Linked(added, after.details.join(before.details, "key", "anti")).keys()
    batches.add(load_id, "sources", keys.sort().to_frame("key"))
    batches.add(load_id, "edges", added.with_columns(weight=1.0))
    return len(added)


def stage_removals(
    batches: journal.Writer,
    database: Database,
    record: GraphRecord,
    load_id: str,
    before: Linked,
    after: Linked,
) -> int:
    """Return how many edges will go. The others are in a plain edge list too."""
    removed = before.edges.join(after.edges, PAIR.names(), "anti")
    stored = edges.stored_sums(database, record.layout, removed)
    left = remainders.subtracted(stored, removed, Kind.CITATIONS, others_have_impressions=False)
    batches.add(load_id, "remainders", remainders.as_stored(left, Kind.CITATIONS))
    return int(left["is_gone"].sum())


def stage_details(batches: journal.Writer, load_id: str, before: Linked, after: Linked) -> None:
    """Stage only the properties that change, so that those from 'load titles' stay."""
    old, new = ({row["key"]: row for row in one.details.to_dicts()} for one in (before, after))
    nothing, changes = dict.fromkeys(DETAILS.names()), []
    for key in sorted(old.keys() | new.keys()):
        was, now = old.get(key, nothing), new.get(key, nothing)
        if changed := {name: now[name] for name in DETAILS.names()[1:] if now[name] != was[name]}:
            changes.append((key, json.dumps(changed)))
    table = pl.DataFrame(changes, dict.fromkeys(["key", "properties"], pl.String), orient="row")
    for part in table.iter_slices(_ABSTRACTS_PER_BATCH):
        batches.add(load_id, "details", part)
