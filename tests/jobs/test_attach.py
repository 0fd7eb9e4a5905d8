"""Graphs on the user's own labels."""

import uuid

import pytest
from support.samples import FIGURE_3, exported, graph_of, lists_of, write_csv

from graphsim import measures
from graphsim.errors import InputError, NotFoundError, UsageError
from graphsim.store.statements import escaped


@pytest.fixture
def label():
    return f"Own{uuid.uuid4().hex[:8]}"


def link(cypher, pairs, source, target, type="LINK", key="name"):
    source, target, type, key = map(escaped, (source, target, type, key))
    text = f"""UNWIND $pairs AS pair
        MERGE (a:{source} {{{key}: pair[0]}}) MERGE (b:{target} {{{key}: pair[1]}})
        CREATE (a)-[:{type} {{n: pair[2]}}]->(b)"""
    cypher(text, pairs=[list(pair) for pair in pairs])


def everything(cypher):
    return (
        cypher("MATCH (n:!GraphsimFormat) RETURN elementId(n) AS id, properties(n) ORDER BY id"),
        cypher("MATCH ()-[r]->() RETURN count(r)"),
        cypher(
            "SHOW INDEXES YIELD name, owningConstraint AS c WHERE c IS NULL "
            "RETURN name ORDER BY name"
        ),
    )


def test_odd_names_and_drop_removes_only_what_graphsim_wrote(client, cypher, label):
    query, ad = f"{label} `x`) DETACH DELETE n // \\u0060 <<Far>>", f"{label}-Anzeige ü"
    link(cypher, [(*pair, 2) for pair in FIGURE_3], query, ad, "LED TO", "the`key")
    assert (query,) in cypher("CALL db.labels()")
    cypher(f"MATCH (a:{escaped(query)}) CREATE (a)-[:SIMILAR_TO {{measure: 'simrank++'}}]->(a)")
    before = everything(cypher)
    client.attach(label=query, relationship="LED TO", key="the`key", target_label=ad, weight="n")
    client.compute()
    assert exported(client) == lists_of(
        measures.SimRankPlusPlus(), graph_of("clicks", FIGURE_3), 10
    )
    assert client.suggest("cameras")[0].key == "camera"
    client.drop_graph()
    assert everything(cypher) == before


def test_integer_keys_and_changes_made_by_the_user(client, cypher, label):
    link(cypher, [(1, 30), (2, 30), (10, 30), (2, 40), (10, 40)], label, label)
    client.attach(label=label, relationship="LINK", key="name")
    client.compute("coupling")
    assert [(entry.key, entry.score) for entry in client.similar("2")] == [("10", 2), ("1", 1)]
    assert client.refresh() == []
    cypher(f"MATCH (:{label} {{name: 1}})-[r:LINK]->() DELETE r")
    assert client.status()[0].results[0].stale
    client.refresh()
    assert exported(client) == [("10", "2", 2, 1), ("2", "10", 2, 1)]
    with pytest.raises(NotFoundError):
        client.similar("002")


def test_items_with_parallel_relationships_that_point_the_other_way(client, cypher, label):
    link(
        cypher, [("tea", "u1"), ("tea", "u1"), ("milk", "u1"), ("tea", "u2")], f"{label}Item", label
    )
    client.attach(
        label=label, relationship="LINK", key="name", target_label=f"{label}Item", kind="items"
    )
    client.compute("cosine", weighted=True)
    assert [(e.key, e.score) for e in client.recommend(user="u2")] == [
        ("milk", pytest.approx(2 / 5**0.5))
    ]
    assert client.compute("cosine", weighted=True, for_keys="tea").lists_written == 0
    with pytest.raises(UsageError, match="attached"):
        client.load_items(write_csv([("u", "i")], ("user", "item")))


@pytest.mark.parametrize(
    ("extra", "options", "message"),
    [
        ("{other: 1}", {}, "'name' is missing on 1 of 3"),
        ("{name: 'a'}", {}, "duplicate values .* such as 'a'"),
        ("{name: 5}", {}, "must be text on all"),
        ("{name: 'c'}", {"weight": "clicks"}, "On 1 of 1 .*'clicks' is missing"),
        (
            "{name: 'c'}",
            {"relationship": "LINKS"},
            "no relationship type 'LINKS'. Did you mean 'LINK'",
        ),
    ],
)
def test_unusable_graphs_are_reported(client, cypher, label, extra, options, message):
    link(cypher, [("a", "b")], label, label)
    cypher(f"CREATE (:{label} {extra})")
    with pytest.raises((InputError, NotFoundError), match=message):
        client.attach(**{"label": label, "relationship": "LINK", "key": "name"} | options)
