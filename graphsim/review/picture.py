"""A picture shows two nodes and their neighbours."""

from dataclasses import dataclass
from typing import Self

import polars as pl

from graphsim.jobs.read.surroundings import links_of
from graphsim.store import keys
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database
from graphsim.store.layout import Side
from graphsim.store.pull import Puller

_SHARED, _OWN = 4, 2


@dataclass(frozen=True)
class Neighbor:
    key: str
    title: str | None
    weights: tuple[float, float]


@dataclass(frozen=True)
class Picture:
    totals: tuple[float, float]
    shared_count: int
    shared_weights: tuple[float, float]
    """Each node's total weight on the shared neighbours."""
    neighbors: list[Neighbor]
    """The first node's heaviest own neighbours, the main shared ones, then the second node's."""

    @classmethod
    def of(cls, database: Database, record: GraphRecord, side: Side, a: str, b: str) -> Self:
        links = links_of(Puller(database, record), side, [a, b])
        weight, near = pl.col("draw"), pl.col("near")
        table = links.group_by("far").agg(
            a=weight.filter(near == a).sum(), b=weight.filter(near == b).sum()
        )
        totals = float(table["a"].sum()), float(table["b"].sum())
        shared = table.filter(pl.col("a") > 0, pl.col("b") > 0)
        overlap = pl.min_horizontal(pl.col("a") / totals[0], pl.col("b") / totals[1])
        drawn = pl.concat(
            [
                table.filter(b=0).sort(-pl.col("a"), "far").head(_OWN),
                shared.sort(-overlap, "far").head(_SHARED),
                table.filter(a=0).sort(-pl.col("b"), "far").head(_OWN),
            ]
        )
        titles = keys.titles(database, side.opposite, drawn["far"])
        neighbors = [Neighbor(key, titles.get(key), (x, y)) for key, x, y in drawn.rows()]
        on_shared = float(shared["a"].sum()), float(shared["b"].sum())
        return cls(totals, len(shared), on_shared, neighbors)
