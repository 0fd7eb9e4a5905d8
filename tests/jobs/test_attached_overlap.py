"""An attached graph and a loaded one never share their lists."""

import json

import pytest
from support.samples import FIGURE_3, exported, write_csv

from graphsim.errors import UsageError
from graphsim.store import catalog


@pytest.fixture(scope="module")
def label(cypher):
    """With indexes that stay, since every change of the schema costs Neo4j its cached plans."""
    for name in ("Loaded", "LoadedAd"):
        cypher(f"CREATE INDEX IF NOT EXISTS FOR (n:{name}) ON (n.key)")
    return "Loaded"


@pytest.fixture
def loaded(new_client, client, cypher, label):
    """`client` is left for the attached graph."""
    loaded = new_client()
    loaded.load_clicks(write_csv(FIGURE_3), label=label, target_label=f"{label}Ad")
    loaded.compute("jaccard")
    yield loaded
    for each in (client, loaded):
        if catalog.graphs(each._database(), each.graph):
            each.drop_graph()
    cypher(f"MATCH (n:{label}|{label}Ad) DETACH DELETE n")


def attach(client, label, **options):
    names = {"label": label, "target_label": f"{label}Ad", "relationship": "CLICKED", "key": "key"}
    return client.attach(**names | options)


def test_graphsims_own_nodes_are_refused(loaded, client, cypher, label):
    cypher(f"MATCH (n:{label}) SET n:{label}Alias")
    for options in ({}, {"label": f"{label}Alias"}, {"result_type": "CO_OCCURS"}):
        with pytest.raises(UsageError, match=f"nodes of the loaded graph '{loaded.graph}'"):
            attach(client, options.pop("label", label), target_label=f"{label}Ad", **options)
    with pytest.raises(UsageError, match="start with Graphsim"):
        client.attach(label="GraphsimResult", relationship="CLICKED", key="name")
    assert cypher("MATCH (n {graph: $graph}) RETURN n", graph=client.graph) == []


def test_another_result_type_keeps_the_lists_apart(loaded, client, label):
    before = exported(loaded)
    attach(client, label, result_type="NEAR")
    client.compute("jaccard", top_k=1)
    assert loaded.compute("jaccard").lists_written == 0 and exported(loaded) == before
    assert exported(client) == [row for row in before if row[3] == 1]


def test_a_new_graph_cannot_take_an_attached_graphs_label(loaded, client, cypher, label):
    cypher(f"MATCH (a:{label})-[:CLICKED]->(b) CREATE (a)-[:MINE]->(b)")
    loaded.drop_graph()
    attach(client, label, relationship="MINE")
    with pytest.raises(UsageError, match=f"attached graph '{client.graph}'.*Nothing was written"):
        loaded.load_clicks(write_csv(FIGURE_3), label=label)


def test_graphs_that_a_release_let_overlap_are_reported_and_come_right(
    loaded, client, cypher, label
):
    before = exported(loaded)
    attach(client, label, result_type="NEAR")
    client.compute("jaccard")
    record = "MATCH (g:GraphsimGraph {graph: $graph}) "
    ((stored,),) = cypher(record + "RETURN g.attachment", graph=client.graph)
    layout = json.dumps(json.loads(stored) | {"result_type": "SIMILAR_TO"})
    cypher(record + "SET g.attachment = $layout", graph=client.graph, layout=layout)
    cypher(
        f"MATCH (a:{label})-[s:NEAR]->(b) CREATE (a)-[t:SIMILAR_TO]->(b) "
        "SET t = properties(s) DELETE s"
    )
    # A run of the loaded graph took the other's edges for its own.
    cypher(f"MATCH (:{label} {{key: 'pc'}})-[s:SIMILAR_TO WHERE s.graph IS NULL]->() DELETE s")
    for graph in (client, loaded):
        for job in (graph.lists, lambda graph=graph: graph.compute("jaccard")):
            with pytest.raises(UsageError, match=f"Drop the attached graph '{client.graph}'"):
                job()
    assert "Drop the attached graph" in client.status()[0].error
    assert "Drop the attached graph" in loaded.status()[0].results[0].error
    client.drop_graph()
    assert [report.error for report in loaded.refresh()] == [None]
    assert exported(loaded) == before
