"""Edges as node numbers, and the graph that is made of them."""

import random

import polars as pl
import pytest

from graphsim.domain.kinds import Kind
from graphsim.graph.graph import Graph, NumberedEdges

SCHEMA = {"source": pl.String, "target": pl.String, "weight": pl.Float64}


def table(weights):
    return pl.DataFrame([(*pair, weight) for pair, weight in weights.items()], SCHEMA, orient="row")


@pytest.mark.parametrize("kind", [Kind.CLICKS, Kind.CITATIONS])
def test_edges_follow_changes_and_keep_nothing_of_those_that_went(kind):
    chance, weights = random.Random(0), {}
    keys = [f"a key too long to be inlined, {letter}" for letter in "abcdéZ"]
    edges = NumberedEdges.of(kind, table(weights))
    for _ in range(60):
        changes = {tuple(chance.choices(keys, k=2)): chance.choice([0, 0, 0, 2]) for _ in range(9)}
        weights = {pair: weight for pair, weight in (weights | changes).items() if weight}
        edges = edges.replacing(table(changes), table(changes).filter(pl.col("weight") > 0))
        sources, targets = edges.source_keys.to_list(), edges.target_keys.to_list()
        ends = [{pair[end] for pair in weights} for end in (0, 1)]
        wanted = ends if kind.two_sided else [ends[0] | ends[1]] * 2
        assert [sources, targets] == [sorted(side) for side in wanted]
        rows = [((sources[a], targets[b]), weight) for a, b, weight in edges.rows.rows()]
        assert sorted(rows) == sorted(weights.items())
        assert edges.rows.n_chunks("all") == [1, 1, 1]


def test_parallel_edges_add_their_weights_and_average_their_rates():
    rows = [("b", "a", 1, 0.2), ("a", "c", 2, 0.0), ("b", "a", 3, 0.6), ("a", "b", 1, 7.0)]
    rows += [("c", "c", 5, 0.5), ("d", "a", 0, 0.5)]
    edges = pl.DataFrame(rows, ["source", "target", "weight", "rate"], orient="row")
    graph = Graph.from_edges(Kind.CITATIONS, edges)
    assert graph.source_keys.to_list() == list("abcd")
    assert graph.weights.toarray().tolist() == [[0, 1, 2, 0], [4, 0, 0, 0], [0] * 4, [0] * 4]
    assert graph.logged_rates.tolist() == [1, 1e-12, 0.4]
