"""A database that an application uses too, or in which graphsim has few rights."""

import uuid

import pytest
from neo4j.exceptions import Neo4jError
from support.samples import exported, stored_edges, write_csv

import graphsim
from graphsim.errors import DatabaseError, UsageError
from graphsim.store.database import Database
from graphsim.store.failures import ForbiddenError, TransientError, explained

ORDERS = [("ann", "tea"), ("ann", "jam"), ("bob", "tea"), ("bob", "rye")]


def orders(rows=ORDERS):
    return write_csv(rows, ("user", "item"))


@pytest.fixture
def label():
    return f"App{uuid.uuid4().hex[:8]}"


@pytest.fixture
def application_user(cypher):
    cypher("CREATE (:User {name: 'real'})")
    yield
    cypher("MATCH (n:User {name: 'real'}) DELETE n")


def test_an_applications_label_is_shared_only_on_request(new_client, cypher, application_user):
    client = new_client()
    with pytest.raises(UsageError, match="other nodes with the label :User.*label='SimUser'"):
        client.load_items(orders())
    assert cypher("MATCH (n {graph: $graph}) RETURN n", graph=client.graph) == []
    client.load_items(orders(), label="User")
    assert client.load_items(orders([("cy", "tea")])).edges == 1


def test_nodes_that_a_drop_had_to_keep_are_not_taken_for_an_applications(client, cypher, label):
    client.load_items(orders())
    link = f"MATCH (n:Item {{graph: $graph, key: 'tea'}}) CREATE (n)<-[:MINE]-(:{label})"
    cypher(link, graph=client.graph)
    client.drop_graph()
    assert client.load_items(orders()).edges == 4


def test_a_constraint_that_a_load_would_break_is_noticed_first(client, cypher, label):
    cypher(f"CREATE CONSTRAINT FOR (n:{label}) REQUIRE n.key IS UNIQUE")
    client.load_items(orders(), target_label=label)
    cypher(f"CREATE (:{label} {{key: 'ham'}})")
    with pytest.raises(UsageError, match=f"constraint .* on :{label} .'key'.*Nothing was written"):
        client.load_items(orders([("cy", "ham")]))
    assert (client.status()[0].state, client.status()[0].edges) == ("ready", 4)


def test_a_graph_with_names_of_its_own(new_client, cypher, server, label):
    from py2neo import Graph

    from graphsim import ogm

    client, usual, part = new_client(), new_client(), new_client()
    names = {"label": f"{label} `user", "target_label": label, "result_type": "LIKE `IT"}
    for one, options in ((client, names), (usual, {})):
        one.load_items(orders(), co_occurs=True, **options)
        one.compute("cosine")
        one.compute("jaccard")
        one.load_items(orders([("ann", "jam"), ("ann", "rye"), ("cy", "rye")]), replace=True)
        one.refresh()
    assert exported(client) == exported(usual)
    assert client.recommend(user="cy") == usual.recommend(user="cy") != []
    client.partition("rye", into=part.graph)
    for graph in (client.graph, part.graph):
        text = "MATCH (n {graph: $graph}) WHERE n.key IS NOT NULL RETURN DISTINCT labels(n)[0]"
        assert set(cypher(text, graph=graph)) == {(names["label"],), (label,)}
    types = cypher(f"MATCH (:{label})-[r]->() RETURN DISTINCT type(r)")
    assert set(types) == {("CO_OCCURS",), ("LIKE `IT",)}
    database = Graph(server.uri, auth=(server.username, server.password))
    for one in (client, usual):
        item = ogm.Item.find(database, "jam", one.graph)
        assert [(other.key, score) for other, score in item.similar()] == [
            (entry.key, entry.score) for entry in one.similar("jam", "cosine")
        ]
    with pytest.raises(UsageError, match="keeps 'LIKE `IT' as its `result_type`"):
        client.load_items(orders(), result_type="OTHER")
    client.drop_graph()
    assert cypher("MATCH (n {graph: $graph}) RETURN n", graph=client.graph) == []


@pytest.mark.parametrize(
    "names",
    [{"label": ""}, {"label": "Item"}, {"label": "GraphsimGraph"}, {"result_type": "CHOSE"}],
)
def test_names_that_cannot_work(names):
    with pytest.raises(UsageError, match="`label`|`result_type`"):
        graphsim.connect().load_items(orders(), dry_run=True, **names)


def test_an_attached_graph_does_not_read_its_own_output(client, cypher, label):
    cypher(
        f"CREATE (a:{label} {{id: 1}})-[:SIMILAR_TO]->(:{label} {{id: 2}})"
        f"<-[:SIMILAR_TO]-(:{label} {{id: 3}})"
    )
    own = {"label": label, "relationship": "SIMILAR_TO", "key": "id"}
    with pytest.raises(UsageError, match="own output.*`result_type`"):
        client.attach(**own)
    client.attach(**own, result_type="NEAR")
    client.compute("coupling")
    assert (client.refresh(), client.attach(**own).edges) == ([], 2)
    assert [entry.key for entry in client.similar("1")] == ["3"]
    with pytest.raises(UsageError, match="has results of the type NEAR"):
        client.attach(**own, result_type="OTHER")


def test_a_partition_of_an_attached_click_graph_has_keys_that_can_be_found(
    new_client, cypher, label
):
    cypher(
        f"CREATE (page:{label}Page {{id: ' p '}}) WITH page UNWIND $texts AS text "
        f"CREATE (:{label} {{id: text, title: 'A title'}})-[:LED_TO]->(page)",
        texts=["Red  Mug", "red mug", "Blue Mug"],
    )
    cypher(
        f"UNWIND range(1, 9) AS i CREATE (:{label} {{id: 'q' + i}})-[:LED_TO]->"
        f"(:{label}Page {{id: 'p' + i}})"
    )
    client, part = new_client(), new_client()
    client.attach(label=label, target_label=f"{label}Page", relationship="LED_TO", key="id")
    client.partition(["Red  Mug", "red mug", "Blue Mug"], into=part.graph)
    part.compute("jaccard")
    assert [(e.key, e.title) for e in part.similar("Red  Mug")] == [("blue mug", "A title")]
    assert stored_edges(cypher, part.graph)[1] == ("red mug", "p", {"clicks": 2})


def test_someone_elses_broken_index_is_no_matter(new_client, cypher, label):
    cypher(
        f"CREATE (:{label} {{id: 1, long: $long}})-[:TO]->(:{label} {{id: 2}})", long="x" * 10**4
    )
    cypher(f"CREATE INDEX broken FOR (n:{label}) ON (n.long)")
    try:
        with pytest.raises(Neo4jError, match="FAILED|failed"):
            cypher("CALL db.awaitIndexes()")
        assert new_client().attach(label=label, relationship="TO", key="id").edges == 1
        client = new_client()
        client.load_clicks(write_csv([("red mug", "x"), ("mug", "x")]), label=f"{label}Query")
        assert client.suggest("mugs")
    finally:
        cypher("DROP INDEX broken")


def test_no_schema_is_changed_once_it_exists(new_client, cypher, label, monkeypatch):
    def work(client):
        client.load_clicks(write_csv([("red mug", "x"), ("mug", "x")]), label=label)
        client.suggest("mug")

    cypher(f"CREATE CONSTRAINT FOR (n:{label}) REQUIRE (n.graph, n.key) IS UNIQUE")
    work(new_client())
    write, sent = Database.write, []
    monkeypatch.setattr(Database, "write", lambda db, query: sent.append(query) or write(db, query))
    work(new_client())
    assert sent == []


def test_a_password_that_must_be_changed_is_not_called_wrong(server, cypher):
    with cypher.driver.session(database="system") as system:
        system.run("CREATE USER fresh SET PASSWORD 'first-password' CHANGE REQUIRED").consume()
    client = graphsim.connect(server.uri, username="fresh", password="first-password")
    with client, pytest.raises(DatabaseError, match="set a new password first"):
        client.status()


@pytest.mark.parametrize(
    ("reason", "kind", "message"),
    [
        ("Forbidden", ForbiddenError, "does not allow this to the user 'ann': Why. Grant"),
        ("AuthorizationExpired", TransientError, "AuthorizationExpired"),
    ],
)
def test_failures_that_only_neo4j_enterprise_sends(reason, kind, message):
    failure = Neo4jError._hydrate_neo4j(code=f"Neo.ClientError.Security.{reason}", message="Why.")
    error = explained(failure, "bolt://host", "ann", None)
    assert isinstance(error, kind) and message in str(error) and "PASSWORD" not in str(error)


def test_tls_to_a_server_that_has_none(server):
    for scheme in ("bolt+s", "neo4j+ssc"):
        client = graphsim.connect(server.uri.replace("bolt", scheme), password=server.password)
        with client, pytest.raises(DatabaseError, match="does not offer TLS"):
            client.status()
