"""The queries that applications copy, on the real server."""

import pytest
from pytest import approx
from support.samples import FIGURE_3, write_csv

import graphsim
from graphsim.store.statements import FOLDER

GRAPH = "queries"
CLICKS = {"graph": f"{GRAPH} clicks", "measure": "jaccard"}
ITEMS = {"graph": f"{GRAPH} items", "measure": "conditional-probability", "limit": 5}
PC = [("camera", 0.5), ("digital camera", 0.5)]
CASES = {
    "rewrites": (CLICKS | {"query": "pc"}, PC),
    "rewrites_locked": (CLICKS | {"query": "pc"}, PC),
    "rewrites_of_many": (
        CLICKS | {"queries": ["pc", "unknown", "flower"]},
        [("pc", ["camera", "digital camera"]), ("flower", [])],
    ),
    "rewrites_with_results": (
        CLICKS | {"query": "pc", "results": 1},
        [("camera", 0.5, ["hp"]), ("digital camera", 0.5, ["bestbuy"])],
    ),
    "rewrites_or_nearest": (CLICKS | {"query": "pc"}, [("pc", 1, ["camera", "digital camera"])]),
    "mutual_neighbors": (CLICKS | {"query": "tv"}, []),
    "related_papers": (
        {"graph": f"{GRAPH} papers", "measure": "coupling", "paper": "a"},
        [("b", None, 1)],
    ),
    "basket_recommendations": (
        ITEMS | {"basket": ["milk", "tea"]},
        [("sugar", None, approx(1 / 3 + 1 / 2))],
    ),
    "user_recommendations": (
        ITEMS | {"user": "ann"},
        [("tea", None, approx(2 / 3)), ("sugar", None, approx(1 / 3))],
    ),
}


@pytest.fixture(scope="module", autouse=True)
def graphs(server, tmp_path_factory):
    folder = tmp_path_factory.mktemp("queries")
    clicks = [(*pair, 5 if pair == ("camera", "hp") else 1) for pair in FIGURE_3]
    chosen = [
        ("ann", "milk"),
        ("bo", "milk"),
        ("bo", "tea"),
        ("cy", "milk"),
        ("cy", "tea"),
        ("cy", "sugar"),
    ]
    for kind, name, rows, header, measure in (
        ("clicks", "clicks", clicks, ("query", "ad", "clicks"), "jaccard"),
        ("citations", "papers", ["ac", "bc"], ("citing", "cited"), "coupling"),
        ("items", "items", chosen, ("user", "item"), "conditional-probability"),
    ):
        with graphsim.connect(graph=f"{GRAPH} {name}") as client:
            getattr(client, f"load_{kind}")(write_csv(rows, header, folder / f"{name}.csv"))
            client.compute(measure, top_k=2)
            if kind == "clicks":
                client.compute("intent")


def operators(plan):
    yield plan["operatorType"].partition("@")[0], bool(plan.get("children"))
    for child in plan.get("children", []):
        yield from operators(child)


@pytest.mark.parametrize("file", sorted((FOLDER / "queries").iterdir()), ids=lambda file: file.stem)
def test_a_query_answers_from_an_index_seek(cypher, file):
    parameters, wanted = CASES[file.stem]
    assert cypher(file.read_text(), **parameters) == wanted
    plan = cypher.driver.execute_query("EXPLAIN " + file.read_text(), parameters).summary.plan
    leaves = {name for name, has_children in operators(plan) if not has_children} - {
        "Argument",
        "Unwind",
    }
    assert leaves and all(name.startswith("NodeUniqueIndexSeek") for name in leaves)


@pytest.mark.parametrize(
    ("text", "nearest"),
    [
        ("digtal camera", ["digital camera"]),
        ('camera" AND (digital~ \\', ["digital camera"]),
        ("flowers", ["flower"]),
        ("xylophone", []),
        ("???", []),
        ("", []),
    ],
)
def test_unseen_text_falls_back_to_the_nearest_query(cypher, text, nearest):
    statement = (FOLDER / "queries/rewrites_or_nearest.cypher").read_text()
    assert [row[0] for row in cypher(statement, **CLICKS, query=text)] == nearest


def test_mutual_neighbours_keep_a_pair_that_lists_each_other(cypher):
    text = (FOLDER / "queries/mutual_neighbors.cypher").read_text()
    assert cypher(text, **CLICKS, query="camera") == [("digital camera", 1), ("pc", 0.5)]


def test_py2neo_applications(server):
    import py2neo

    from graphsim import ogm

    database = py2neo.Graph(server.uri, auth=(server.username, server.password))
    query = ogm.Query.find(database, " PC", CLICKS["graph"])
    assert [(other.key, score) for other, score in query.similar("jaccard")] == PC
    assert ogm.Paper.find(database, "a", f"{GRAPH} papers").similar("coupling")[0][0].key == "b"
    assert ogm.Item.find(database, "caviar", ITEMS["graph"]) is None
    with ogm.connect(database, graph=CLICKS["graph"]) as client:
        assert [(entry.key, entry.score) for entry in client.similar("pc", "jaccard")] == PC


@pytest.mark.parametrize("name", CASES)
def test_the_cypher_command_runs_it_by_name(name, new_client):
    parameters, wanted = CASES[name]
    own = {key: value for key, value in parameters.items() if key not in ("graph", "limit")}
    found = new_client(parameters["graph"]).cypher(name, own)
    assert [tuple(row.values()) for row in found.rows] == wanted
