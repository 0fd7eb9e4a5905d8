"""Compare new rows with the graph, from their totals and a sample of their pairs."""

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
_RECENT_LOADS, _RECENT_ROWS = 100, 300

KnownKeys = dict[str, tuple[bool, bool]]
"""For each key's short hash: whether the graph has the key on its side, and on the other side."""


@dataclass(frozen=True)
class LoadSample:
    """A load's totals and sampled keys. It is stored, so keys and users are short hashes."""

    rows: int
    weight: float
    top_target: str
    top_target_weight: float
    top_user: str
    top_user_weight: float
    sources: KnownKeys
    targets: KnownKeys
    strayed: list[str]
    """The sampled sources that lead to the top target for the first time."""


@dataclass(frozen=True)
class Evidence:
    sample: LoadSample
    top_key: str
    target_count: int
    """A lower bound on the number of targets that have a weight."""

    @classmethod
    def of(cls, database: Database, layout: Layout, rows: Log) -> Self | None:
        """Sample the rows, and look them up in the graph. Return None if no row has a weight."""
        weight, leaders, drawn = 0.0, Counter[str](), []
        target_count, draw = 0, pl.struct("source", "target").hash()
        for table in rows.edges:
            table = table.filter(pl.col("weight") > 0)
            totals = table.group_by("target").agg(pl.col("weight").sum())
            weight += float(totals["weight"].sum())
            target_count = max(target_count, len(totals))
            leaders.update(dict(totals.top_k(_LEADERS_PER_TABLE, by=["weight", "target"]).rows()))
            drawn.append(table.select("source", "target").top_k(SAMPLED_PAIRS, by=draw))
        if not weight:
            return None
        pairs = pl.concat(drawn).top_k(SAMPLED_PAIRS, by=draw)
        top_key, top_weight = max(leaders.items(), key=lambda leader: leader[::-1])
        side, user = layout.sources, rows.busiest_user
        sources = _known_keys(database, side, pairs["source"])
        on_top = pairs.filter(target=top_key)
        linked = set(edges.stored_sums(database, layout, on_top)["source"])
        sample = LoadSample(
            rows=min(rows.rows, int(weight)),  # a row without a click shows nothing
            weight=weight,
            top_target=short_hash(top_key),
            top_target_weight=top_weight,
            top_user=short_hash(user.id) if user else "",
            top_user_weight=user.clicks if user else 0.0,
            sources=sources,
            targets=_known_keys(database, side.opposite, pairs["target"]),
            strayed=[short_hash(key) for key in on_top["source"] if key not in linked],
        )
        return cls(sample, top_key, target_count)


def short_hash(key: str) -> str:
    """Hash a key to three bytes: enough to tell sampled keys apart, too few to reveal a text."""
    return hashlib.blake2b(key.encode(), digest_size=3).hexdigest()


def _known_keys(database: Database, side: Side, sampled: pl.Series) -> KnownKeys:
    wanted = sampled.unique().to_list()
    own = keys.titles(database, side, wanted)
    if not side.layout.kind.two_sided:
        return {short_hash(key): (key in own, False) for key in wanted}
    swapped = {key: side.opposite.key_of(key) for key in wanted}
    opposite = keys.titles(database, side.opposite, swapped.values())
    return {short_hash(key): (key in own, swapped[key] in opposite) for key in wanted}


class RecentLoads:
    """The totals of a few consecutive loads, so that a broken hour shows in small loads too."""

    def __init__(self, latest: LoadSample, earlier: list[LoadSample]) -> None:
        samples = [latest, *earlier]
        self.rows = sum(sample.rows for sample in samples)
        self.weight = sum(sample.weight for sample in samples)
        with_same_target = [sample for sample in samples if sample.top_target == latest.top_target]
        with_same_user = [sample for sample in samples if sample.top_user == latest.top_user]
        self.top_target_share = sum(p.top_target_weight for p in with_same_target) / self.weight
        self.top_user_weight = sum(sample.top_user_weight for sample in with_same_user)
        self.strayed = {key for sample in with_same_target for key in sample.strayed}
        # The earliest load decides: it may have been written since, and so made its keys known.
        self.sources = {key: known for one in samples for key, known in one.sources.items()}
        self.targets = {key: known for one in samples for key, known in one.targets.items()}


def to_json(samples: list[LoadSample]) -> str:
    """Store as many of the samples, latest first, as can matter to the next load."""
    kept, rows = [], 0
    for sample in samples[:_RECENT_LOADS]:
        if rows < _RECENT_ROWS:
            kept.append(asdict(sample))
        rows += sample.rows
    return json.dumps(kept, separators=(",", ":"))


def from_json(text: str | None) -> list[LoadSample]:
    return [LoadSample(**fields) for fields in json.loads(text or "[]")]
