"""An application changes the keys of its nodes after they were attached."""

import io

import pytest
from support.killing import before_statement
from support.samples import exported

from graphsim.errors import InputError
from graphsim.store import catalog, keys

CLICKS = [("a", "x"), ("b", "x"), ("c", "y"), ("d", "y"), ("e", "z"), ("f", "z")]
RELATED = [("a", "b"), ("b", "a"), ("c", "d"), ("d", "c"), ("e", "f"), ("f", "e")]


@pytest.fixture(scope="module")
def label(cypher):
    """With indexes that stay, since every change of the schema costs Neo4j its cached plans."""
    for name in ("Typed", "TypedPage"):
        cypher(f"CREATE INDEX IF NOT EXISTS FOR (n:{name}) ON (n.id)")
    return "Typed"


@pytest.fixture
def site(client, cypher, label):
    cypher(
        f"UNWIND $clicks AS click MERGE (q:{label} {{id: click[0], was: click[0]}}) "
        f"MERGE (p:{label}Page {{id: click[1]}}) CREATE (q)-[:HIT]->(p)",
        clicks=CLICKS,
    )
    attach(client, label)
    yield client
    if catalog.graphs(client._database(), client.graph):
        client.drop_graph()
    cypher(f"MATCH (n:{label}|{label}Page) DETACH DELETE n")


def attach(client, label):
    client.attach(label=label, target_label=f"{label}Page", relationship="HIT", key="id")


def joined(cypher, label):
    return sorted(cypher(f"MATCH (a:{label})-[:SIMILAR_TO]->(b) RETURN a.was, b.was"), key=str)


@pytest.mark.parametrize(
    ("change", "mend", "message"),
    [
        ("CREATE (:{0} {{id: 'b'}})", "MATCH (n:{0}) WHERE n.was IS NULL DELETE n", "such as 'b'"),
        (
            "MATCH (n:{0}Page {{id: 'y'}}) SET n.id = 'x', n.was = 'y'",
            "MATCH (n:{0}Page {{was: 'y'}}) SET n.id = 'y'",
            "duplicate values .* such as 'x'",
        ),
        ("MATCH (n:{0} {{id: 'b'}}) REMOVE n.id", "MATCH (n:{0}) SET n.id = n.was", "missing on 1"),
        ("MATCH (n:{0} {{id: 'b'}}) SET n.id = [7]", "MATCH (n:{0}) SET n.id = n.was", r"\[7\]"),
    ],
    ids=["duplicate", "duplicate on the other side", "removed", "other type"],
)
def test_a_broken_key_is_reported_until_it_is_mended(site, cypher, label, change, mend, message):
    site.compute("jaccard")
    cypher(change.format(label))
    for job in (lambda: site.compute("cosine"), lambda: site.export(io.BytesIO()), site.evaluate):
        with pytest.raises(InputError, match=f"The key 'id' .*{message}"):
            job()
    (status,) = site.status()
    assert "The key 'id'" in status.error and status.results[0].stale
    assert [report.error for report in site.refresh()] == [status.error]
    assert joined(cypher, label) == RELATED
    cypher(mend.format(label))
    assert [report.error for report in site.refresh()] == [None]
    (status,) = site.status()
    assert (status.error, status.results[0].stale) == (None, False)
    assert [row[:2] for row in exported(site)] == RELATED


def test_a_duplicate_that_appears_during_a_run_joins_no_strangers(site, cypher, label):
    def duplicate():
        cypher(f"CREATE (:{label} {{id: 'b', was: 'twin'}})")

    with before_statement("CREATE (a)-[s:", duplicate), pytest.raises(InputError, match="'b'"):
        site.compute("jaccard")
    assert joined(cypher, label) == RELATED[2:]
    cypher(f"MATCH (n:{label} {{was: 'twin'}}) DELETE n")
    site.refresh()
    assert joined(cypher, label) == RELATED


def test_a_duplicate_is_neither_read_nor_pinned(site, cypher, label):
    site.compute("jaccard", rewrites=True)
    cypher(f"MATCH (n:{label} {{id: 'd'}}) SET n.id = 'b'")
    for job in (lambda: site.similar("b"), lambda: site.pin("e", "b")):
        with pytest.raises(InputError, match="duplicate values .* such as 'b'"):
            job()
    assert joined(cypher, label) == RELATED and site.decisions() == []


def test_a_node_that_lost_its_key_is_in_no_answer(site, cypher, label):
    site.compute("jaccard")
    cypher(f"MATCH (n:{label} {{id: 'b'}}) REMOVE n.id")
    assert site.similar("a") == []
    assert site.lists(keys=["a", "c"])["target"].to_list() == ["d"]


def test_pages_and_degrees_have_one_entry_for_each_key(site, cypher, label):
    cypher(f"MATCH (n:{label}) WHERE n.id IN ['c', 'd'] SET n.id = 'b'")
    database = site._database()
    side = catalog.graph(database, site.graph).layout.sources
    assert keys.degrees(database, side, ["b", "unknown", "e"]) == [3, 0, 1]
    assert list(keys.pages(database, side, 2)) == [["a", "b"], ["e", "f"]]


def test_keys_that_all_became_integers_can_be_attached_again(site, cypher, label):
    site.compute("jaccard")
    cypher(f"MATCH (n:{label}) SET n.id = size(split('abcdef', n.id)[0])")
    with pytest.raises(InputError, match="now an integer.*`attach..`"):
        site.compute("jaccard")
    attach(site, label)
    site.refresh()
    assert [entry.key for entry in site.similar("2")] == ["3"]


def test_only_a_node_that_takes_part_needs_a_key(site, cypher, label):
    cypher(f"CREATE (:{label} {{draft: true}})")
    site.compute("jaccard")
    assert joined(cypher, label) == RELATED and site.status()[0].error is None


def test_drop_reaches_the_lists_of_nodes_with_broken_keys(site, cypher, label):
    site.compute("jaccard")
    cypher(
        f"MATCH (n:{label}) SET n.id = CASE n.id WHEN 'a' THEN null WHEN 'c' THEN 7 ELSE 'b' END"
    )
    assert site.drop_graph() == len(RELATED)
    assert joined(cypher, label) == []
