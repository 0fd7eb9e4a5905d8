"""Readers pick the result that `compute` would make."""

import pytest
from py2neo import Graph
from support.killing import killed_at
from support.samples import exported, random_edges, write_csv

from graphsim import ogm
from graphsim.review.backend import ReviewBackend

FEW = [("ann", "t000", 1), ("ann", "t001", 1), ("bob", "t001", 1), ("bob", "t002", 1)]
MANY = [*FEW, *random_edges("items", 1)]


@pytest.fixture(autouse=True)
def low_limit(monkeypatch):
    monkeypatch.setattr("graphsim.measures.defaults.QUICK_EASE_NODES", 3)


def load(client, rows, **options):
    client.load_items(write_csv(rows, ("user", "item", "weight")), **options)


def assert_all_read(client, server, name):
    stored = [(entry.key, entry.score) for entry in client.similar("t001", name)]
    assert [(entry.key, entry.score) for entry in client.similar("t001")] == stored
    assert client.recommend("t001") == client.recommend("t001", measure=name)
    assert exported(client) == exported(client, name)
    assert client.explain("t000", "t001").measure == name
    assert client.cypher("RETURN $measure AS name").rows == [{"name": name}]
    assert ReviewBackend(client._database(), client.graph, None, None).about()["result"] == name
    database = Graph(server.uri, auth=(server.username, server.password))
    item = ogm.Item.find(database, "t001", client.graph)
    assert [(other.key, score) for other, score in item.similar()] == stored


def test_as_a_graph_grows_and_shrinks(client, server):
    load(client, FEW)
    assert client.compute().name == "ease"
    load(client, MANY)
    assert client.compute().name == "cosine"
    assert_all_read(client, server, "cosine")
    # The items that are gone keep their nodes, since cosine's stale lists lead to them.
    load(client, [edge for edge in MANY if edge[1] <= "t002"], replace=True)
    assert client.compute().name == "ease"
    assert_all_read(client, server, "ease")


def test_before_anything_is_computed(client):
    load(client, MANY)
    assert client.explain("t000", "t001").measure == "cosine"


def test_a_load_that_was_killed_counts(client):
    load(client, FEW)
    with killed_at("MERGE (:`User`"):
        load(client, MANY)
    assert client.compute().name == "cosine"
