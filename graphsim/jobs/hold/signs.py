"""Detect the signs of broken tracking in new rows."""

from functools import cached_property

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.ingest.log import Log
from graphsim.jobs.hold.evidence import Evidence, KnownKeys, LoadSample, RecentLoads
from graphsim.store import keys
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database
from graphsim.store.traffic import total_traffic, traffic_of
from graphsim.text.personal import is_personal

MOST, NEARLY_ALL = 0.5, 0.9
LEAST_SOURCES = 50
"""A smaller graph says too little about what is usual."""
_LEAST_ROWS, _LEAST_KEYS, _LEAST_STRAYED = 100, 20, 15
_SAMPLED_DOCUMENTS = 500
_LONGEST_NAME = 80


class Inspection:
    """A check of rows that are about to be added to a graph. Its reasons quote no query or user."""

    def __init__(self, database: Database, graph: GraphRecord, evidence: Evidence) -> None:
        self._database, self._evidence, self.sample = database, evidence, evidence.sample
        self._kind, self._targets = Kind(graph.kind), graph.layout.sides[-1]

    @classmethod
    def of(cls, database: Database, graph: GraphRecord, rows: Log | None) -> "Inspection | None":
        """Return None if there are no rows, or if the graph is too small to compare them with."""
        if rows is None or graph.source_count < LEAST_SOURCES:
            return None
        evidence = Evidence.of(database, graph.layout, rows)
        return cls(database, graph, evidence) if evidence else None

    def reason(self, earlier: list[LoadSample]) -> str | None:
        """Say why the rows are unusual, alone or together with earlier loads (latest first)."""
        signs = self._swapped, self._strayed, self._one_target, self._one_user, self._new_documents
        for count in range(len(earlier) + 1):
            recent = RecentLoads(self.sample, earlier[:count])
            for sign in signs:
                if reason := sign(recent):
                    extra = recent.rows - self.sample.rows
                    return f"with the {extra:,} rows before them, {reason}" if extra else reason
        return None

    # Each sign must also show in the latest sample, or good rows after a broken hour would be held.

    def _swapped(self, recent: RecentLoads) -> str | None:
        sources, targets = recent.sources, recent.targets
        if not self._kind.two_sided or len(sources) + len(targets) < _LEAST_KEYS:
            return None
        latest = _among(sources, self.sample.sources), _among(targets, self.sample.targets)
        if not (_fit_better_swapped(sources, targets) and _fit_better_swapped(*latest)):
            return None
        (_, opposite_sources), (_, opposite_targets) = _shares(sources), _shares(targets)
        source, target = self._kind.sides
        return (
            f"the columns look swapped: {opposite_sources:.0%} of the {source} are known as "
            f"{target}, and {opposite_targets:.0%} of the {target} as {source}"
        )

    def _strayed(self, recent: RecentLoads) -> str | None:
        """Detect that most known queries now lead to one document. A launch draws only a few."""
        if self._kind is not Kind.CLICKS or not self._top_target_has(MOST, recent):
            return None
        known = {key for key, (is_known, _) in recent.sources.items() if is_known}
        strayed = len(known & recent.strayed)
        if strayed < _LEAST_STRAYED or strayed <= MOST * len(known):
            return None
        return (
            f"{self._top_name()} takes {recent.top_target_share:.0%} of the clicks, and "
            f"{strayed / len(known):.0%} of the known queries lead to it for the first time"
        )

    def _one_target(self, recent: RecentLoads) -> str | None:
        if recent.rows < _LEAST_ROWS or not self._top_target_has(NEARLY_ALL, recent):
            return None
        if (usual := self._usual_top_share) > MOST:
            return None
        # A key that the graph lacks could be a query or a user in the wrong column.
        name = self._top_name() if usual else f"one new {self._targets.name[:-1]}"
        what = "clicks" if self._kind is Kind.CLICKS else "weight"
        return (
            f"{name} takes {recent.top_target_share:.0%} of the {what}, against {usual:.0%} in "
            "the graph"
        )

    def _one_user(self, recent: RecentLoads) -> str | None:
        clicks, latest = recent.top_user_weight, self.sample.top_user_weight / self.sample.weight
        if clicks < _LEAST_ROWS or min(latest, clicks / recent.weight) <= MOST:
            return None
        return f"one user made {clicks:,.0f} of the {recent.weight:,.0f} clicks"

    def _new_documents(self, recent: RecentLoads) -> str | None:
        """Detect that nearly all documents are new. For items and papers that is normal."""
        targets = recent.targets
        if self._kind is not Kind.CLICKS or len(targets) < _LEAST_KEYS:
            return None
        known, _ = _shares(targets)
        known_in_latest, _ = _shares(_among(targets, self.sample.targets))
        if 1 - known < NEARLY_ALL or known_in_latest > MOST:
            return None
        documents = self._document_count
        outgrows_the_graph = known * self._evidence.target_count > MOST * documents
        if documents < _LEAST_KEYS or outgrows_the_graph or self._new_documents_are_usual:
            return None
        return f"{1 - known:.0%} of the result keys are new to the graph"

    def _top_target_has(self, share: float, recent: RecentLoads) -> bool:
        latest = self.sample.top_target_weight / self.sample.weight
        return latest > MOST and min(latest, recent.top_target_share) >= share

    def _top_name(self) -> str:
        key, noun = self._evidence.top_key, self._targets.name[:-1]
        if is_personal(pl.Series([key]))[0]:
            return f"one {noun}"
        return f"the {noun} {key[:_LONGEST_NAME]!r}"

    # These properties read much of the graph, so they are used only once rows look unusual.

    @cached_property
    def _usual_top_share(self) -> float:
        own = traffic_of(self._database, self._targets, [self._evidence.top_key])["traffic"].sum()
        return float(own) / total_traffic(self._database, self._targets) if own else 0.0

    @cached_property
    def _document_count(self) -> int:
        return int(self._database.read_one(self._targets.statement("pull/count"))["nodes"])

    @cached_property
    def _new_documents_are_usual(self) -> bool:
        """By Good–Turing, new documents get the share of clicks that once-clicked ones have."""
        some = next(keys.pages(self._database, self._targets, _SAMPLED_DOCUMENTS), [])
        clicks = traffic_of(self._database, self._targets, some)["traffic"]
        return float(clicks.filter(clicks <= 1).sum()) > MOST * float(clicks.sum())


def _among(known: KnownKeys, some: KnownKeys) -> KnownKeys:
    return {key: known[key] for key in some}


def _shares(known: KnownKeys) -> tuple[float, float]:
    """Return the shares of keys that the graph has on their own side, and on the other side."""
    own, opposite = zip(*known.values(), strict=True)
    return sum(own) / len(own), sum(opposite) / len(opposite)


def _fit_better_swapped(sources: KnownKeys, targets: KnownKeys) -> bool:
    own_sources, opposite_sources = _shares(sources)
    own_targets, opposite_targets = _shares(targets)
    # New users with numbers for ids may all look like items, but then their items are known.
    if own_targets > MOST and own_targets >= opposite_targets:
        return False
    gains = opposite_sources - own_sources, opposite_targets - own_targets
    return gains[0] >= 0 and sum(gains) >= MOST
