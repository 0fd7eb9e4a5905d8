"""Nodes that a user's own relationships keep alive through a drop."""

import pytest
from support.killing import killed_at
from support.samples import stored_edges, write_csv

OLD = [("pc", "hp", 1), ("tv", "sony", 2), ("radio", "sony", 3)]


def keep_nodes(cypher, client):
    cypher(
        "MATCH (n {graph: $graph}) WHERE n.key IS NOT NULL "
        "SET n.mine = true CREATE (n)<-[:MINE]-(:Bookmark)",
        graph=client.graph,
    )


def clicks(cypher, client):
    return [(a, b, values["clicks"]) for a, b, values in stored_edges(cypher, client.graph)]


def test_replace_after_a_drop(client, cypher):
    client.load_clicks(write_csv(OLD[:1]))
    client.load_clicks(write_csv(OLD), replace=True)
    keep_nodes(cypher, client)
    client.drop_graph()
    client.load_clicks(write_csv(OLD))
    client.load_clicks(write_csv([("pc", "dell", 4)]), replace=True)
    assert clicks(cypher, client) == [("pc", "dell", 4)]


@pytest.mark.parametrize("is_killed", [False, True])
def test_replace_where_a_release_left_its_marks(client, cypher, monkeypatch, is_killed):
    client.load_clicks(write_csv(OLD))
    cypher("MATCH (n:Query {graph: $graph}) SET n.graphsim_window = 2", graph=client.graph)
    new = [("pc", "dell", 4), ("radio", "sony", 5)]
    if is_killed:
        monkeypatch.setattr("graphsim.store.edges.ROWS_PER_TRANSACTION", 1)
        with killed_at("SET a.graphsim_window", skipped=1):
            client.load_clicks(write_csv(new), replace=True)
        client.refresh()
    else:
        client.load_clicks(write_csv(new), replace=True)
    assert clicks(cypher, client) == new


def test_drop_leaves_them_only_their_identity_and_the_users_properties(client, cypher):
    orders = write_csv([("ann", "tea"), ("ann", "jam")], ("user", "item"))
    client.load_items(orders, co_occurs=True)
    client.load_items(orders, replace=True)
    titles = write_csv([("tea", "Tea", "drink", "Green")], ("key", "title", "class", "text"))
    client.load_titles(titles, text="text")
    keep_nodes(cypher, client)
    client.drop_graph()
    left = cypher("MATCH (n {graph: $graph}) RETURN keys(n)", graph=client.graph)
    assert [sorted(names) for (names,) in left] == [["graph", "key", "mine"]] * 3
