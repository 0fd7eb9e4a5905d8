"""graphsim cypher."""

import json
from pathlib import Path

import pytest
from support.running import run_cli
from support.samples import FIGURE_3, write_csv

from graphsim.cli.cypher import _parameter
from graphsim.errors import DatabaseError, NotFoundError, UsageError
from graphsim.store.database import Database

COUNT = "MATCH (q:Query {graph: $graph}) RETURN count(q) AS n"


@pytest.fixture
def loaded(client):
    client.load_clicks(write_csv([*FIGURE_3, ("360", "hp")]))
    client.compute("jaccard")
    return client


def test_text_files_input_and_names_on_the_command_line(loaded):
    def run(*words, **options):
        return run_cli("cypher", *words, "--graph", loaded.graph, **options).stdout

    text = "RETURN $n + 1 AS n, $graph AS graph, $measure AS measure, '$x' AS x // $y"
    assert json.loads(run(text, "--param", "n=41", "--format", "json")) == [
        {"n": 42, "graph": loaded.graph, "measure": "jaccard", "x": "$x"}
    ]
    Path("my count.cypher").write_text(f"\ufeff{COUNT};\n")
    assert run("my count.cypher", "--format", "csv") == "n\n6\n"
    assert run("-", input="RETURN null AS nothing").split()[0] == "nothing"
    assert run("rewrites", "--param", "query=360", "--format", "csv").splitlines()[1] == "pc,1.0"
    assert "rewrites_of_many" in run()


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("n=41", 41), ("n=007", "007"), ('n="41"', "41"), ("n=a=b", "a=b"), ("n=", ""),
        ("n=NaN", "NaN"), ('n=["a", 1.5, null]', ["a", 1.5, None]), ("user=1", "1"),
    ],
)  # fmt: skip
def test_a_parameter_is_json_or_else_text(text, value):
    assert _parameter(text)[1] == value


@pytest.mark.parametrize(
    "text",
    [
        "MATCH (q:Query {graph: $graph}) DETACH DELETE q",
        "MATCH (q:Query {graph: $graph}) CALL (q) { DETACH DELETE q } IN TRANSACTIONS",
        "CREATE INDEX not_wanted FOR (n:NotWanted) ON n.x",
        "CREATE USER not_wanted SET PASSWORD 'not wanted at all'",
        "CALL db.createLabel('NotWanted')",
    ],
)
def test_it_only_reads_unless_told(loaded, text):
    with pytest.raises(UsageError, match="`write`"):
        loaded.cypher(text)
    assert loaded.cypher(COUNT).rows == [{"n": 6}]


def test_writing_says_what_changed(loaded):
    text = "MATCH (q:Query {graph: $graph, key: $key}) SET q.note = $note"
    note = "') DETACH DELETE q //"
    assert loaded.cypher(text, {"key": "pc", "note": note}, write=True).changes == {
        "properties_set": 1
    }
    read = "MATCH (q:Query {graph: $graph, key: 'pc'}) RETURN q.note AS note"
    assert loaded.cypher(read).rows == [{"note": note}]


def test_every_kind_of_value_comes_back_plain(loaded):
    text = """MATCH p = (q:Query {graph: $graph, key: 'pc'})-[:CLICKED]->()
        RETURN p, {day: date('2020-01-02')} AS map, duration('P1D') AS span,
               point({x: 1, y: 2}) AS point, [0.0 / 0.0] AS list"""
    (row,) = loaded.cypher(text).rows
    assert [step.get("labels") or step["type"] for step in row.pop("p")] == [
        ["Query"],
        "CLICKED",
        ["Result"],
    ]
    assert row == {
        "map": {"day": "2020-01-02"},
        "span": "P1D",
        "point": {"srid": 7203, "coordinates": [1, 2]},
        "list": ["nan"],
    }


def test_shipped_queries_follow_a_graphs_own_names(client):
    names = {"label": "Asked `x`", "target_label": "Shown", "result_type": "REWRITES_TO"}
    client.load_clicks(write_csv([("camera", "shop", 9), ("cameras", "shop", 3)]), **names)
    client.compute("intent")
    assert client.cypher("rewrites", {"query": " Cameras "}).rows[0]["rewrite"] == "camera"
    assert client.cypher("rewrites_or_nearest", {"query": "camerass"}).rows[0]["query"] == "cameras"


def test_a_shipped_query_gets_the_text_as_it_was_typed(loaded, monkeypatch):
    sent, run = [], Database.run_as_given

    def recording(database, statement, write):
        sent.append(statement.parameters["queries"])
        return run(database, statement, write)

    monkeypatch.setattr(Database, "run_as_given", recording)
    rows = loaded.cypher("rewrites_of_many", {"queries": [" PC", 360, 2**64]}).rows
    assert sent == [[" PC", 360, str(2**64)]]
    assert [(row["typed"], row["query"]) for row in rows] == [(" PC", "pc"), (360, "360")]


def test_a_shipped_query_reads_a_result_whose_lists_suit_it(loaded, toy_measure):
    def first(name, **parameters):
        return next(iter(loaded.cypher(name, {"query": "PC", **parameters}).rows[0].values()))

    with pytest.raises(NotFoundError, match="from queries to results.*has none.*compute"):
        first("boosts")
    loaded.compute("smoothed")
    assert (first("boosts"), first("rewrites")) == ("hp", "360")
    loaded.compute("smoothed", name="other")
    with pytest.raises(UsageError, match="Several results suit boosts.*: other, smoothed"):
        first("boosts")
    loaded.compute("boosts")
    assert first("boosts") == "hp"
    with pytest.raises(UsageError, match="those of 'jaccard' lead to queries.*: boosts, other"):
        first("boosts", measure="jaccard")
    with pytest.raises(UsageError, match="those of 'boosts' lead to results.*: jaccard"):
        first("rewrites", measure="boosts")
    loaded.drop_result("jaccard")
    with pytest.raises(NotFoundError, match="from queries to queries.*has none"):
        first("rewrites")


def test_only_the_query_of_a_boost_can_be_personal(client, cypher, toy_measure):
    address = "12 camera street"
    client.load_clicks(write_csv([("map", address), (address, address)]))
    client.compute("smoothed")
    cypher(
        """MATCH (q:Query {graph: $graph, key: $key}), (r:Result {graph: $graph, key: $key})
        MERGE (q)-[:SIMILAR_TO {measure: 'smoothed', score: 1.0, rank: 1}]->(r)""",
        graph=client.graph,
        key=address,
    )

    def boosts(text):
        return [row["result"] for row in client.cypher("boosts", {"query": text}).rows]

    assert boosts("Map") == [address]
    assert boosts(" 12 Camera  STREET") == []
    client.pin(address, address, target_side="results")
    assert boosts(" 12 Camera  STREET") == [address]


def test_mistakes_name_their_cure(loaded):
    for text, parameters, error, message in [
        ("MATCH (n RETURN n", {}, UsageError, r"Mend this: .*line 1, column"),
        ("RETURN $a, $b", {}, UsageError, "`parameters={'a': ...}` `parameters={'b': ...}`"),
        ("RETURN 1 / 0", {}, DatabaseError, "by zero"),
        ("RETURN $n", {"n": 2**64}, UsageError, "64 bits"),
        ("rewrite", {}, UsageError, "Did you mean 'rewrites'"),
        ("no such file.cypher", {}, UsageError, "no statement, file or shipped query"),
        (" ", {}, UsageError, "empty"),
        ("related_papers", {"paper": "a"}, UsageError, ":Paper nodes"),
    ]:
        with pytest.raises(error, match=message):
            loaded.cypher(text, parameters)
