"""Baskets hold what the service needs to recommend, apart from the lists."""

from dataclasses import dataclass
from typing import Self

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.graph.choices import Choices
from graphsim.graph.graph import Graph, NumberedEdges, View
from graphsim.jobs.recommend.job import most_popular
from graphsim.jobs.recommend.options import RecommendOptions
from graphsim.jobs.recommend.request import item_side
from graphsim.store.catalog import GraphRecord
from graphsim.store.choices import choices_among
from graphsim.store.database import Database
from graphsim.store.held import Nodes
from graphsim.store.pull import Puller


@dataclass(frozen=True, eq=False)
class Baskets:
    items: View
    """gcp works on this."""
    choices: Choices
    popular: pl.Series
    """The items' keys, the most popular first."""

    @classmethod
    def read(
        cls,
        database: Database,
        record: GraphRecord,
        nodes: dict[str, Nodes],
        edges: NumberedEdges | None,
    ) -> Self:
        """`edges` spare the pull, where they have been read already."""
        side, kind = item_side(record), record.layout.kind
        if kind is Kind.ITEMS:
            Puller(database, record).check_room()
            choices = choices_among(database, record, nodes["users"].keys, nodes["items"].keys)
            graph = choices.graph()
        else:
            graph = Graph.from_numbered(edges or Puller(database, record).all_edges())
            choices = Choices.of_graph(graph)
        popular = (
            most_popular(database, side, RecommendOptions(), []) if side.name == "items" else []
        )
        return cls(View(graph, kind.two_sided), choices, pl.Series(popular, dtype=pl.String))
