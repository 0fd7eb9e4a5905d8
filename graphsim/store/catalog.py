"""The bookkeeping records: the format version, graphs, loads and results."""

import json
from dataclasses import asdict, dataclass, fields
from typing import Any, TypeVar

from graphsim.errors import DatabaseError, NotFoundError, UsageError, did_you_mean
from graphsim.kinds import Kind
from graphsim.store.database import Database
from graphsim.store.layout import End, Layout
from graphsim.store.statements import Statement, cypher, statement

FORMAT_VERSION = 1
UNFINISHED = -1
"""The revision of a result whose lists are still being written for the first time, or anew."""


@dataclass(frozen=True)
class GraphRecord:
    graph: str
    kind: str
    revision: int = 0
    """Counts changes to the edges."""
    applied: int = 0
    """The revision whose edges are all written. Lower than `revision` during a load."""
    changed_at: float = 0.0
    has_rates: bool = False
    has_impressions: bool = False
    """True while every load so far had them."""
    source_count: int = 0
    co_occurs_revision: int | None = None
    """The revision that CO_OCCURS reflects, where the item graph is kept."""
    bid_terms: str | None = None
    """The owner of the journal batches that hold the bid terms."""
    text_revision: int = 0
    """Counts changes to the titles and texts."""
    has_leftovers: bool = False
    """Nodes of a replaced window may remain, because stale lists still lead to them."""
    attachment: str | None = None
    """The layout of an attached graph, as JSON."""
    fingerprint: str | None = None
    dropping: bool = False

    @property
    def layout(self) -> Layout:
        if self.attachment is None:
            return Layout.own(self.graph, Kind(self.kind))
        parts = json.loads(self.attachment)
        ends = {"source": End(**parts["source"]), "target": End(**parts["target"])}
        return Layout(**(parts | ends | {"kind": Kind(self.kind)}))

    def save(self) -> Statement:
        return statement("catalog/save_graph", record=asdict(self))


@dataclass(frozen=True)
class LoadRecord:
    """A load whose rows are all in the journal. From here on it is finished, never undone."""

    graph: str
    id: str
    revision: int
    files: list[str]
    digests: list[str]
    pairs: int
    mode: str
    """"create" on an empty graph, "merge" or "replace"."""
    keeps_changes: bool
    """Its batches stay in the journal until every result has caught up with it."""

    def save(self) -> Statement:
        return statement("catalog/save_load", record=asdict(self))


@dataclass(frozen=True)
class ResultRecord:
    graph: str
    name: str
    side: str
    measure: str
    parameters: str
    options: str
    """The measure's parameters and the job's options, as JSON."""
    revision: int = UNFINISHED
    only: list[str] | None = None
    """The keys, if it was computed for chosen nodes alone."""
    engine: str = ""
    rate_rule: str = ""
    bid_terms: str | None = None
    text_revision: int | None = None
    """None where the measure reads no titles."""
    model: str | None = None
    """What the measure fitted, as JSON."""
    graph_edges: int = 0
    edges: int = 0
    writing: bool = False
    drift: float = 0.0
    """Share of the graph's edges that changed since all lists were last computed."""
    computed_at: float = 0.0
    error: str | None = None
    dropping: bool = False

    def is_stale(self, graph: GraphRecord) -> bool:
        new_bids = json.loads(self.options)["rewrites"] and self.bid_terms != graph.bid_terms
        new_texts = self.text_revision not in (None, graph.text_revision)
        return bool(self.revision != graph.revision or self.writing or new_bids or new_texts)

    def save(self) -> Statement:
        return statement("catalog/save_result", record=asdict(self))


Record = TypeVar("Record", GraphRecord, LoadRecord, ResultRecord)


def _records(kind: type[Record], database: Database, query: Statement) -> list[Record]:
    known = {declared.name for declared in fields(kind)}
    stored: list[dict[str, Any]] = [row["record"] for row in database.read(query)]
    return [kind(**{key: value for key, value in row.items() if key in known}) for row in stored]


def stored_format(database: Database) -> int | None:
    version: int | None = database.read_one(statement("catalog/format"))["version"]
    if version is not None and version > FORMAT_VERSION:
        raise DatabaseError(
            f"This database holds graphsim's format {version}, and this graphsim reads up to "
            f"format {FORMAT_VERSION}. Upgrade graphsim; nothing was changed."
        )
    return version


def prepare(database: Database) -> None:
    """Create the bookkeeping schema. The version is written last, so it vouches for the rest."""
    if stored_format(database) is None:
        for text in cypher("catalog/schema").split(";"):
            database.write(Statement(text, {"version": FORMAT_VERSION}))


def graphs(database: Database, name: str | None = None) -> list[GraphRecord]:
    return _records(GraphRecord, database, statement("catalog/graphs", graph=name))


def find_graph(database: Database, name: str) -> GraphRecord | None:
    record = next(iter(graphs(database, name)), None)
    if record and record.dropping:
        raise NotFoundError(
            f"The graph {name!r} is half dropped. Run 'graphsim drop --graph {name}' to finish."
        )
    return record


def graph(database: Database, name: str) -> GraphRecord:
    if record := find_graph(database, name):
        return record
    others = ", ".join(repr(other.graph) for other in graphs(database))
    raise NotFoundError(
        f"The graph {name!r} is empty. Fill it with 'graphsim load' or 'graphsim attach'"
        + (f", or pick one with --graph: {others}." if others else ".")
    )


def loads(database: Database, name: str, after: int = 0) -> list[LoadRecord]:
    return _records(LoadRecord, database, statement("catalog/loads", graph=name, after=after))


def results(database: Database, name: str) -> list[ResultRecord]:
    return _records(ResultRecord, database, statement("catalog/results", graph=name))


def matching_results(
    database: Database, record: GraphRecord, name: str | None, side: str | None, usual: str
) -> list[ResultRecord]:
    """The results that a name and side can mean, one per side, the kind's default side first.

    With no name, that is the `usual` one, or else the only one there is.
    """
    kind = Kind(record.kind)
    side = side and record.layout.side(side).name
    stored = [r for r in results(database, record.graph) if side in (None, r.side)]
    names = sorted({result.name for result in stored})
    if name is None and len(names) > 1 and usual not in names:
        raise UsageError(
            f"Several results are stored. Pick one with --measure: {', '.join(names)}."
        )
    wanted = name or (names[0] if len(names) == 1 else usual)
    if wanted not in names:
        raise NotFoundError(
            f"The graph {record.graph!r} has no result {wanted!r}"
            + (f" for {side}." if side else ".")
            + did_you_mean(wanted, names)
            + (f" It has: {', '.join(names)}." if names else "")
            + " 'graphsim compute' makes one."
        )
    found = (result for result in stored if result.name == wanted)
    return sorted(found, key=lambda result: result.side != kind.default_side)
