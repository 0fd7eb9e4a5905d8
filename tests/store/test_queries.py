"""The queries that applications copy, on the real server."""

import random
import re
from unittest.mock import ANY

import neo4j
import pytest
from pytest import approx
from support.samples import FIGURE_3, write_csv

import graphsim
from graphsim.store.statements import FOLDER
from graphsim.text.words import plain_key, query_key

GRAPH = "queries"
CLICKS = {"graph": f"{GRAPH} clicks", "measure": "jaccard"}
ITEMS = {"graph": f"{GRAPH} items", "measure": "conditional-probability", "limit": 5}
PC = [("camera", 0.5), ("digital camera", 0.5)]
AWKWARD = ["İSTANBUL CAFÉ", "ΚΑΦΕΣ-ΦΙΛΤΡΟΥ", "TOM AND (JERRY) OR NOT*", "360"]
SPACES = "".join(filter(str.isspace, map(chr, range(0x3001))))
CASES = {
    "rewrites": (CLICKS | {"query": "pc"}, PC),
    "rewrites_locked": (CLICKS | {"query": "pc"}, PC),
    "rewrites_of_many": (
        CLICKS | {"queries": ["pc", "unknown", "flower"]},
        [("pc", ["camera", "digital camera"], "pc"), ("flower", [], "flower")],
    ),
    "boosts": (CLICKS | {"measure": "boosts", "query": "tv"}, [("bestbuy", None, ANY)]),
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
    "recommend_for_basket": (
        ITEMS | {"basket": ["milk", "tea"], "options": {}},
        [("sugar", None, approx(1 / 3 + 1 / 2), False)],
    ),
    "recommend_for_user": (
        ITEMS | {"user": "ann", "options": {"exclude": ["tea"]}},
        [("sugar", None, approx(1 / 3), False)],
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
    clicks += [(query, "kiosk", 1) for query in AWKWARD]
    chosen = [
        ("ann", "milk"),
        ("bo", "milk"),
        ("bo", "tea"),
        ("cy", "milk"),
        ("cy", "tea"),
        ("cy", "sugar"),
        ("41", "8"),
        ("42", "8"),
        ("42", "café"),
    ]
    for kind, name, rows, header, measure in (
        ("clicks", "clicks", clicks, ("query", "ad", "clicks"), "jaccard"),
        (
            "citations",
            "papers",
            ["ac", "bc", ("7", "d"), ("é", "d")],
            ("citing", "cited"),
            "coupling",
        ),
        ("items", "items", chosen, ("user", "item"), "conditional-probability"),
    ):
        with graphsim.connect(graph=f"{GRAPH} {name}") as client:
            getattr(client, f"load_{kind}")(write_csv(rows, header, folder / f"{name}.csv"))
            client.compute(measure, top_k=2)
            if kind == "clicks":
                client.compute("intent")
                client.compute("boosts", top_k=1)
            if kind == "items":
                client.block("sugar", "café")  # the first decision creates the decisions' index


def statement(name):
    return (FOLDER / f"queries/{name}.cypher").read_text(encoding="ascii")


def operators(plan):
    yield plan["operatorType"].partition("@")[0], bool(plan.get("children"))
    for child in plan.get("children", []):
        yield from operators(child)


@pytest.mark.parametrize("file", sorted((FOLDER / "queries").iterdir()), ids=lambda file: file.stem)
def test_a_query_answers_from_an_index_seek(cypher, file):
    parameters, wanted = CASES[file.stem]
    assert cypher(file.read_text(), **parameters) == wanted
    plan = cypher.driver.execute_query("EXPLAIN " + file.read_text(), parameters).summary.plan
    read_no_data = {"Argument", "Projection", "Unwind"}
    leaves = {name for name, has_children in operators(plan) if not has_children} - read_no_data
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
        (None, []),
        ("DIGTAL CAMERA", ["digital camera"]),
        ("NOT Flowers OR", ["flower"]),
        ("tom AND jery OR NOT", ["tom and (jerry) or not*"]),
        pytest.param("xylophone " * 20_000, [], id="long"),
    ],
)
def test_unseen_text_falls_back_to_the_nearest_query(cypher, text, nearest):
    rows = cypher(statement("rewrites_or_nearest"), **CLICKS, query=text)
    assert [row[0] for row in rows] == nearest


@pytest.mark.parametrize("name", [name for name in CASES if "query" in CASES[name][0]])
def test_a_query_is_found_as_people_type_it(cypher, name):
    def rows(text):
        return cypher(statement(name), **CASES[name][0] | {"query": text})

    assert rows(" Digital\u00a0\tCAMERA\n") == rows("digital camera") != []
    assert rows("I\u0307STANBUL  CAFE\u0301") == rows("i\u0307stanbul café") != []


def test_many_queries_come_back_with_what_was_typed(cypher):
    padded = SPACES * 1000 + "PC"
    typed = [*AWKWARD, 360, "PC", "pc ", padded]
    unknown = ["", SPACES, None, "pc " * 50_000, "x" * 50_000]
    rows = cypher(statement("rewrites_of_many"), **CLICKS, queries=typed + unknown)
    assert [(text, key) for key, _, text in rows] == [(one, query_key(str(one))) for one in typed]


def test_ids_may_be_integers_padded_decomposed_or_repeated(cypher):
    def keys(name, **typed):
        return [row[0] for row in cypher(statement(name), **CASES[name][0] | typed)]

    assert keys("related_papers", paper=7) == ["é"]
    assert keys("related_papers", paper=" e\u0301\u3000") == ["7"]
    assert keys("related_papers", paper="A") == []
    assert keys("user_recommendations", user=41) == ["café"]
    assert keys("user_recommendations", user="\tann ") == ["tea", "sugar"]
    assert keys("basket_recommendations", basket=[8]) == ["café"]
    assert keys("basket_recommendations", basket=[8, "cafe\u0301"]) == []
    assert keys("recommend_for_user", user=41, options={"only": ["cafe\u0301 "]}) == ["café"]
    assert keys("recommend_for_basket", basket=["cafe\u0301"]) == ["8"]
    assert keys("recommend_for_basket", basket=["café"], options={"exclude": [8]}) == []
    repeated = ["milk", " milk", "tea\n", "tea", None, ""]
    rows = cypher(statement("basket_recommendations"), **ITEMS, basket=repeated)
    assert rows == CASES["basket_recommendations"][1]


@pytest.mark.parametrize(
    ("name", "key_of"), [("rewrites_of_many", query_key), ("basket_recommendations", plain_key)]
)
def test_cypher_makes_the_same_keys_as_python(cypher, name, key_of):
    letters = "ΣΣΣΣΣΣΣΣΑΟσςİIıẞǅ\u212b\u212aaZ𐐀😀\u1100\u1161ʰª"
    marks = "\u0301\u0307\u0323\u0345\u00ad\u200b\ufeff\0'’.:·^-_19\"\\"
    alphabet, rng = 3 * (letters + marks) + SPACES, random.Random(0)
    texts = ["".join(rng.choices(alphabet, k=rng.randrange(12))) for _ in range(3000)]
    opening = re.match(r"(?s).*? AS key\n", statement(name))[0]
    rows = cypher(opening + "RETURN typed, key", queries=texts, basket=texts)
    assert rows == [(text, key_of(text)) for text in texts]


@pytest.mark.parametrize(("name", "measure"), [("rewrites", "boosts"), ("boosts", "jaccard")])
def test_lists_that_lead_to_the_other_side_give_no_rows(cypher, name, measure):
    assert cypher(statement(name), graph=CLICKS["graph"], measure=measure, query="pc") == []


def warnings_of(server, name, parameters):
    with neo4j.GraphDatabase.driver(server.uri, auth=(server.username, server.password)) as driver:
        statuses = driver.execute_query(statement(name), parameters).summary.gql_status_objects
    return [status.status_description for status in statuses if status.is_notification]


def test_no_statement_raises_a_warning(server):
    for name, (parameters, _) in CASES.items():
        assert warnings_of(server, name, parameters) == [], name


def test_a_database_without_titles_times_or_decisions_raises_no_warning(own_server):
    with graphsim.connect(graph=ITEMS["graph"]) as client:
        client.load_items(write_csv([("ann", "milk"), ("ann", "tea")], ("user", "item")))
        client.compute(ITEMS["measure"])
    for name, (parameters, _) in CASES.items():
        if parameters["graph"] == ITEMS["graph"]:
            assert warnings_of(own_server.start(), name, parameters) == [], name


def test_mutual_neighbours_keep_a_pair_that_lists_each_other(cypher):
    text = statement("mutual_neighbors")
    assert cypher(text, **CLICKS, query="camera") == [("digital camera", 1), ("pc", 0.5)]


def test_py2neo_applications(server):
    import py2neo

    from graphsim import ogm

    database = py2neo.Graph(server.uri, auth=(server.username, server.password))
    query = ogm.Query.find(database, " PC", CLICKS["graph"])
    assert [(other.key, score) for other, score in query.similar("jaccard")] == PC
    assert ogm.Paper.find(database, "a", f"{GRAPH} papers").similar("coupling")[0][0].key == "b"
    assert ogm.Paper.find(database, 7, f"{GRAPH} papers").key == "7"
    assert ogm.Item.find(database, "caviar", ITEMS["graph"]) is None
    with ogm.connect(database, graph=CLICKS["graph"]) as client:
        assert [(entry.key, entry.score) for entry in client.similar("pc", "jaccard")] == PC


@pytest.mark.parametrize("name", CASES)
def test_the_cypher_command_runs_it_by_name(name, new_client):
    parameters, wanted = CASES[name]
    own = {key: value for key, value in parameters.items() if key not in ("graph", "limit")}
    found = new_client(parameters["graph"]).cypher(name, own)
    assert [tuple(row.values()) for row in found.rows] == wanted
