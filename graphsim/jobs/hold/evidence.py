"""How some new rows compare with the graph, from their totals and a sample of their pairs."""

import hashlib
import json
from collections import Counter
from dataclasses import asdict, dataclass
from typing import Self

import polars as pl

from graphsim.ingest.log import Log
from graphsim.store import edges, keys
from graphsim.store.database import Database
from graphsim.store.layout import Layout, Side

SAMPLED_PAIRS = 200
_LEADERS_PER_TABLE = 20
_RECENT_PARTS, _RECENT_ROWS = 100, 300

Places = dict[str, tuple[bool, bool]]
"""By a key's mark: whether the graph has it on its own side, and on the opposite side."""


@dataclass(frozen=True)
class Part:
    """The rows of one load. It is stored, so it names keys and users by their marks."""

    rows: int
    weight: float
    top_target: str
    top_target_weight: float
    top_user: str
    top_user_weight: float
    sources: Places
    targets: Places
    strayed: list[str]
    """The sampled sources that lead to the top target, and did not before."""


@dataclass(frozen=True)
class Evidence:
    part: Part
    top_key: str
    target_count: int
    """At least so many targets have a weight."""

    @classmethod
    def of(cls, database: Database, layout: Layout, rows: Log) -> Self | None:
        """None if no row has a weight."""
        weight, leaders, samples = 0.0, Counter[str](), []
        target_count, draw = 0, pl.struct("source", "target").hash()
        for table in rows.edges:
            table = table.filter(pl.col("weight") > 0)
            totals = table.group_by("target").agg(pl.col("weight").sum())
            weight += float(totals["weight"].sum())
            target_count = max(target_count, len(totals))
            leaders.update(dict(totals.top_k(_LEADERS_PER_TABLE, by=["weight", "target"]).rows()))
            samples.append(table.select("source", "target").top_k(SAMPLED_PAIRS, by=draw))
        if not weight:
            return None
        sample = pl.concat(samples).top_k(SAMPLED_PAIRS, by=draw)
        top_key, top_weight = max(leaders.items(), key=lambda leader: leader[::-1])
        side, user = layout.sources, rows.busiest_user
        sources = _places(database, side, sample["source"])
        on_top = sample.filter(target=top_key)
        linked = set(edges.stored_sums(database, layout, on_top)["source"])
        part = Part(
            rows=min(rows.rows, int(weight)),  # a row without a click shows nothing
            weight=weight,
            top_target=mark(top_key),
            top_target_weight=top_weight,
            top_user=mark(user.id) if user else "",
            top_user_weight=user.clicks if user else 0.0,
            sources=sources,
            targets=_places(database, side.opposite, sample["target"]),
            strayed=[mark(key) for key in on_top["source"] if key not in linked],
        )
        return cls(part, top_key, target_count)


def mark(key: str) -> str:
    """Enough to tell a few hundred keys apart, and too little to find a text by."""
    return hashlib.blake2b(key.encode(), digest_size=3).hexdigest()


def _places(database: Database, side: Side, sampled: pl.Series) -> Places:
    wanted = sampled.unique().to_list()
    own = keys.titles(database, side, wanted)
    if not side.layout.kind.two_sided:
        return {mark(key): (key in own, False) for key in wanted}
    swapped = {key: side.opposite.key_of(key) for key in wanted}
    opposite = keys.titles(database, side.opposite, swapped.values())
    return {mark(key): (key in own, swapped[key] in opposite) for key in wanted}


class Stretch:
    """The totals of a few consecutive loads, so that a broken hour shows in small loads too."""

    def __init__(self, latest: Part, earlier: list[Part]) -> None:
        parts = [latest, *earlier]
        self.rows = sum(part.rows for part in parts)
        self.weight = sum(part.weight for part in parts)
        with_same_target = [part for part in parts if part.top_target == latest.top_target]
        with_same_user = [part for part in parts if part.top_user == latest.top_user]
        self.top_target_share = sum(p.top_target_weight for p in with_same_target) / self.weight
        self.top_user_weight = sum(part.top_user_weight for part in with_same_user)
        self.strayed = {key for part in with_same_target for key in part.strayed}
        # The earliest load decides: it may have been written since, and so made its keys known.
        self.sources = {key: place for part in parts for key, place in part.sources.items()}
        self.targets = {key: place for part in parts for key, place in part.targets.items()}


def to_json(parts: list[Part]) -> str:
    """The latest parts, which come first, as far as they can matter to the next one."""
    kept, rows = [], 0
    for part in parts[:_RECENT_PARTS]:
        if rows < _RECENT_ROWS:
            kept.append(asdict(part))
        rows += part.rows
    return json.dumps(kept, separators=(",", ":"))


def from_json(text: str | None) -> list[Part]:
    return [Part(**fields) for fields in json.loads(text or "[]")]
