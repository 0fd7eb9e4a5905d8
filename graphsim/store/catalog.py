"""The catalog holds the bookkeeping records: the format version, graphs, loads and results."""

import json
from dataclasses import dataclass, replace
from typing import Any

from graphsim.domain.kinds import SHARE_RULE, Kind
from graphsim.domain.shape import Shape
from graphsim.errors import DatabaseError, NotFoundError
from graphsim.measures.base import REGISTRY
from graphsim.store import schema
from graphsim.store.database import Database, Run
from graphsim.store.layout import End, Layout, Side
from graphsim.store.record import Record
from graphsim.store.statements import Statement, statement

FORMAT_VERSION = 1
UNFINISHED = -1
"""The revision of a result that lacks some lists, or has some from other parameters."""
READER = 5
"""Raise this when the same files come to give another graph, so that loads can point that out."""
POSITION_RULE, IMPRESSIONS_RULE = "expected click rate", "clicks / impressions"

CONSTRAINTS = [
    schema.Unique("graphsim_format", "GraphsimFormat", ("id",)),
    schema.Unique("graphsim_graph", "GraphsimGraph", ("graph",)),
    schema.Unique("graphsim_result", "GraphsimResult", ("graph", "name", "side")),
    schema.Unique("graphsim_lease", "GraphsimLease", ("graph", "lane")),
    schema.Unique("graphsim_load", "GraphsimLoad", ("graph", "id")),
    schema.Unique("graphsim_batch", "GraphsimBatch", ("graph", "owner", "position")),
]


@dataclass(frozen=True)
class GraphRecord(Record):
    saved_by = "catalog/save_graph"

    graph: str
    kind: str
    revision: int = 0
    """It counts the changes to the edges."""
    applied: int = 0
    """The revision whose edges are all written. Lower than `revision` during a load."""
    changed_at: float = 0.0
    has_rates: bool = False
    has_impressions: bool = False
    """True while every load so far had them."""
    lacks_impressions: bool | None = None
    """Most clicked pairs have 0 impressions, so rates say nothing. None until that is checked."""
    has_times: bool = False
    """Some present load stored times, so its edges say when each item was last chosen."""
    source_count: int = 0
    co_occurs_revision: int | None = None
    """The revision that CO_OCCURS reflects, where the item graph is kept."""
    bid_terms: str | None = None
    """The owner of the journal batches that hold the bid terms."""
    text_revision: int = 0
    """It counts the changes to the titles and texts."""
    has_leftovers: bool = False
    """Nodes that lost their edges may remain, because stale lists still lead to them."""
    leftovers_are_listed: bool = False
    """Only removals left such nodes, and their rows say where to look."""
    attachment: str | None = None
    """The layout of an attached graph, as JSON."""
    fingerprint: str | None = None
    dropping: bool = False
    label: str | None = None
    target_label: str | None = None
    result_type: str | None = None
    """These three are set where a loaded graph does not have the usual names."""
    next_expiry: float | None = None
    error: str | None = None
    """Why the worker could not finish a load, or subtract one."""
    person_salt: str | None = None
    """The key with which users' ids are hashed. None until a load has users."""
    tombstones: str | None = None
    """The `Tombstones` of its erased queries, as JSON."""
    erasing: str | None = None
    """The query that is being erased, so that any job can finish that."""
    linked_papers: str | None = None
    """The owner of the journal batches that say what its literature exports have put into it."""

    @property
    def excess_owner(self) -> str:
        """The owner of the journal batches in which store/people.py saves its sums."""
        return f"excess/{self.revision}"

    @property
    def needs_impression_check(self) -> bool:
        return self.has_impressions and self.lacks_impressions is None

    @property
    def rate_rule(self) -> str:
        """The rule that holds for the whole graph."""
        if rate := self.layout.rate:
            return f"the property {rate}"
        if self.lacks_impressions or not (self.has_rates or self.has_impressions):
            return SHARE_RULE
        return POSITION_RULE if self.has_rates else IMPRESSIONS_RULE

    @property
    def layout(self) -> Layout:
        if self.attachment is None:
            names = self.label, self.target_label, self.result_type
            return Layout.own(self.graph, Kind(self.kind), *names)
        parts = json.loads(self.attachment)
        ends = {"source": End(**parts["source"]), "target": End(**parts["target"])}
        return Layout(**(parts | ends | {"kind": Kind(self.kind)}))

    def side_of(self, result: "ResultRecord") -> Side:
        return self.layout.side(result.side, result.target_side)


@dataclass(frozen=True)
class LoadRecord(Record):
    """A load changes the edges. All its rows are in the journal, so that any job can finish it."""

    saved_by = "catalog/save_load"

    graph: str
    id: str
    revision: int
    files: list[str]
    digests: list[str]
    pairs: int
    mode: str
    """"create" on an empty graph, "merge", "replace", or "remove" to take back another load."""
    keeps_changes: bool
    """Its batches stay in the journal until every result has caught up with it."""
    repeats: str = "sum"
    """What becomes of a user's stored weight: "sum", "last" or "max"."""
    reader: int = 1
    removal_reason: str | None = None
    """A past load, or the one that this removes, was expired, unloaded, replaced or superseded."""
    expires_at: float | None = None
    """Until then its batches stay in the journal. With `days`, it is when the first one goes."""
    days: list[str] | None = None
    """The dates that are left, in order, if the load expires day by day."""
    loaded_at: float | None = None
    follows: float | None = None
    """The graph's `changed_at` before this load."""
    has_rates: bool | None = None
    has_impressions: bool | None = None
    unshown_pairs: int | None = None
    has_times: bool = False
    """It gave some edges a time. Earlier releases stored none, even with --time in `options`."""
    has_records: bool = False
    """It read literature exports, whose records stay in the journal."""
    relinks: bool = False
    """It changes what exports have put into the graph: it may add and remove edges and titles."""
    options: str | None = None
    origins: str = "[]"
    copies: list[int] | None = None
    """Reading it again needs its options and files, as JSON, and each digest's earlier loads.

    Loads that earlier releases stored have none of the properties from `removal_reason` on.
    """

    @property
    def part_owners(self) -> list[str]:
        """The owners of the journal batches that stay for as long as the load does."""
        return [part_owner(self.id, day) for day in self.days or [""]]

    @property
    def keeps_its_edges(self) -> bool:
        """Whether the batches from which it was written stay. Those of its days replace them.

        An edge holds only its latest time, so taking one load back needs the others' times.
        """
        return bool(self.expires_at or self.has_times) and not (self.days or self.has_records)

    @property
    def is_removal(self) -> bool:
        return self.mode == "remove"

    @property
    def only_adds(self) -> bool:
        """No edge went, or lost its weight."""
        return self.mode == "merge" and self.repeats != "last" and not self.relinks


def part_owner(load_id: str, day: str = "") -> str:
    return f"{load_id}/{day or 'all'}"


@dataclass(frozen=True)
class ResultRecord(Record):
    saved_by = "catalog/save_result"

    graph: str
    name: str
    side: str
    measure: str
    parameters: str
    options: str
    """The measure's parameters and the job's options, as JSON."""
    target_side: str | None = None
    """The side of the lists' members, where that is not `side`."""
    revision: int = UNFINISHED
    only: list[str] | None = None
    """The keys, if it was computed for chosen nodes alone."""
    engine: str = ""
    rate_rule: str = ""
    bid_terms: str | None = None
    text_revision: int | None = None
    """It is None where the result does not depend on titles."""
    model: str | None = None
    """What the measure fitted, as JSON."""
    rules_version: int = 1
    """The measure's `rules_version` when all the lists were computed."""
    graph_edges: int = 0
    edges: int = 0
    """The number of edges as they were computed, before blocks and pins."""
    writing: bool = False
    tolerance: float = 0.0
    """How far its lists may be from those of a full run."""
    plan: str | None = None
    reason: str | None = None
    """What its last run did, and why."""
    computed_at: float = 0.0
    error: str | None = None
    dropping: bool = False
    recomputing: bool = False
    """The run that is `writing` is a `compute` with the same parameters, and no refresh."""

    @property
    def is_finished(self) -> bool:
        """All its lists are there, though they may be stale."""
        return self.revision != UNFINISHED

    @property
    def shape(self) -> Shape:
        """The measure's shape, with what the side and the options add to it."""
        declared = REGISTRY[self.measure].shape if self.measure in REGISTRY else Shape()
        is_decidable = declared.takes_decisions or self.side == "items"
        return replace(
            declared,
            source=self.side,
            target=self.target_side,
            takes_decisions=is_decidable or self.option("rewrites"),
            is_selective=declared.is_selective or self.option("min_score") > 0,
        )

    @property
    def has_old_rules(self) -> bool:
        measure = REGISTRY.get(self.measure)
        return measure is not None and self.rules_version < measure.rules_version

    def option(self, name: str) -> Any:
        """Return None for an option that is newer than the result."""
        return json.loads(self.options).get(name)

    def has_list_of(self, key: str) -> bool:
        return self.only is None or key in self.only

    def is_stale(self, graph: GraphRecord) -> bool:
        return self.revision != graph.revision or self.writing or bool(self.other_news(graph))

    def other_news(self, graph: GraphRecord) -> list[str]:
        """Name what has changed for this result, apart from edges."""
        news = {
            "bid terms": self.option("rewrites") and self.bid_terms != graph.bid_terms,
            "texts": self.text_revision not in (None, graph.text_revision),
            "rule for rates": self.rate_rule not in ("", graph.rate_rule),
            f"rules for {self.shape.members}": self.has_old_rules,
        }
        return [name for name, has_changed in news.items() if has_changed]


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
        schema.ensure_constraints(database, CONSTRAINTS, made_before=False)
        database.write(statement("catalog/save_format", version=FORMAT_VERSION))


def graphs(database: Database, name: str | None = None) -> list[GraphRecord]:
    return GraphRecord.read(database.read, "catalog/graphs", graph=name)


def attached_graphs(database: Database) -> list[GraphRecord]:
    return GraphRecord.read(database.read, "catalog/attached_graphs")


def find_graph(database: Database, name: str, or_dropping: bool = False) -> GraphRecord | None:
    record = next(iter(graphs(database, name)), None)
    if record and record.dropping and not or_dropping:
        raise NotFoundError(
            f"The graph {name!r} is half dropped. Run 'graphsim drop --graph {name}' to finish."
        )
    return record


def graph(database: Database, name: str, or_dropping: bool = False) -> GraphRecord:
    if record := find_graph(database, name, or_dropping):
        return record
    others = ", ".join(repr(other.graph) for other in graphs(database))
    raise NotFoundError(
        f"The graph {name!r} is empty. Fill it with 'graphsim load' or 'graphsim attach'"
        + (f", or pick one with --graph: {others}." if others else ".")
    )


def hint_at_other_graphs(database: Database, name: str) -> str:
    """Return a sentence to append, for someone who may have left --graph out."""
    if name != "default":
        return ""
    others = ", ".join(repr(other.graph) for other in graphs(database) if other.graph != name)
    return f" Or pick another graph with --graph: {others}." if others else ""


def check_in_use(run: Run, name: str) -> GraphRecord:
    """Return the graph's record inside a transaction of a job that holds no lease."""
    found = GraphRecord.read(run, "catalog/graphs", graph=name)
    if not found or found[0].dropping:
        raise NotFoundError(f"The graph {name!r} has been dropped. Nothing was written.")
    return found[0]


def loads(database: Database, name: str, after: int = 0) -> list[LoadRecord]:
    return LoadRecord.read(database.read, "catalog/loads", graph=name, after=after)


def present_loads(database: Database, name: str) -> list[LoadRecord]:
    """Return the loads whose rows the graph holds."""
    return [load for load in loads(database, name) if not load.is_removal]


def past_loads(database: Database, name: str) -> list[LoadRecord]:
    return LoadRecord.read(database.read, "catalog/past_loads", graph=name)


def retirement(name: str, retired: list[LoadRecord], removal_reason: str) -> Statement:
    ids = [load.id for load in retired]
    return statement("catalog/retire_loads", graph=name, ids=ids, removal_reason=removal_reason)


def next_expiry(present: list[LoadRecord]) -> float | None:
    return min((load.expires_at for load in present if load.expires_at), default=None)


def results(database: Database, name: str) -> list[ResultRecord]:
    return ResultRecord.read(database.read, "catalog/results", graph=name)


def find_result(database: Database, graph: str, name: str, side: str) -> ResultRecord | None:
    return next((r for r in results(database, graph) if (r.name, r.side) == (name, side)), None)


def result_in_use(run: Run, known: ResultRecord) -> ResultRecord | None:
    """Return the record as it is inside a transaction, unless it is dropped or being dropped."""
    for result in ResultRecord.read(run, "catalog/results", graph=known.graph):
        if (result.name, result.side) == (known.name, known.side) and not result.dropping:
            return result
    return None
