"""The public sets of users and items, in memory."""

import polars as pl

from benchmarks.common import MOVIES, Inputs
from graphsim.domain.kinds import Kind
from graphsim.graph.choices import Choices
from graphsim.graph.graph import Graph, NumberedEdges


def gowalla(inputs: Inputs, part: str) -> Graph:
    pairs = pl.read_csv(inputs.data(f"gowalla/{part}.csv.gz"), infer_schema=False)
    return Graph.from_edges(Kind.ITEMS, pairs.select(source="user", target="item", weight=1.0))


def groceries(inputs: Inputs) -> Graph:
    lines = inputs.data("groceries/groceries.csv").read_text().splitlines()
    pairs = [(str(at), item) for at, line in enumerate(lines) for item in line.split(",") if item]
    edges = pl.DataFrame(pairs, ["source", "target"], orient="row")
    return Graph.from_edges(Kind.ITEMS, edges.with_columns(weight=1.0))


def timed_movies(inputs: Inputs) -> Choices:
    ratings = pl.read_csv(inputs.data(MOVIES), infer_schema=False).select(
        source="userId",
        target="movieId",
        weight=pl.col("rating").cast(float),
        time=pl.col("timestamp").cast(float),
    )
    edges = NumberedEdges.of(Kind.ITEMS, ratings)
    return Choices.of(edges.rows, edges.source_keys, edges.target_keys)
