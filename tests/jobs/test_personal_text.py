"""Personal queries are loaded, and reach no list, statement, suggestion or export."""

import io
import json
import uuid

import pytest
from support.running import run_cli
from support.samples import exported, write_csv
from support.watching import clicks, round_of

from graphsim.store.statements import FOLDER

ADDRESS, NEIGHBOUR, MAIL = "12 camera street", "14 camera street", "camera@example.com"
ORDINARY = [("camera", "shop", 30), ("cameras", "shop", 20), ("digital camera", "shop", 25)]
CLICKS = [*ORDINARY, (ADDRESS, "shop", 40), (MAIL, "shop", 35)]
OF_QUERIES = [file for file in (FOLDER / "queries").iterdir() if "AS rewrite" in file.read_text()]
FORMATS = "csv", "spreadsheet", "solr", "elasticsearch", "querqy"


def is_clean(answer):
    return "street" not in str(answer).lower() and "@" not in str(answer)


def text_of(client, measure, format):
    client.export(file := io.BytesIO(), measure, format=format)
    return file.getvalue().decode()


def nearest(cypher, client, text, measure="intent"):
    statement = (FOLDER / "queries/rewrites_or_nearest.cypher").read_text()
    return cypher(statement, graph=client.graph, measure=measure, query=text)


@pytest.fixture
def shop(client):
    client.load_clicks(write_csv(CLICKS))
    client.compute("intent")
    return client


@pytest.mark.parametrize("measure", ["intent", "simrank++", "jaccard"])
def test_no_stored_list_has_them_so_no_statement_does(shop, cypher, measure):
    shop.compute(measure)
    assert set(shop.lists(measure)["target"]) <= {query for query, *_ in ORDINARY}
    assert set(shop.lists(measure)["source"]) == {query for query, *_ in ORDINARY}
    values = {"query": "camera", "queries": ["camera"], "results": 1}
    for file in OF_QUERIES:
        rows = cypher(file.read_text(), graph=shop.graph, measure=measure, **values)
        assert rows and is_clean(rows), file.name
    for pair in ("camera", ADDRESS), (ADDRESS, "camera"):
        assert "looks like an e-mail address" in shop.explain(*pair, measure).notes[0]


@pytest.mark.parametrize("measure", ["intent", "cohits", "coregu"])
def test_suggest_fills_its_limit_with_other_queries(shop, measure):
    found = shop.suggest("cameras", measure, limit=2)
    assert {entry.key for entry in found} == {"camera", "digital camera"}
    assert is_clean(shop.suggest(NEIGHBOUR, measure))


def test_the_nearest_query_is_never_personal_even_before_a_refresh(shop, cypher):
    new = "77 harbour road", "harbour road", "hafenstraße 7"
    shop.load_clicks(write_csv([(query, "map", 1) for query in new]))
    assert nearest(cypher, shop, "hafenstraße 9") == []
    assert is_clean(nearest(cypher, shop, NEIGHBOUR)) and nearest(cypher, shop, ADDRESS) == []
    assert [row[0] for row in nearest(cypher, shop, "78 harbour road")] == ["harbour road"]


def test_a_pin_ships_its_own_pair_and_no_other(shop, cypher):
    shop.pin("camera", ADDRESS)
    shop.pin(MAIL, "cameras")
    rules = text_of(shop, "intent", "solr").splitlines()
    assert [rule for rule in rules if not is_clean(rule)] == [
        f"camera => camera, {', '.join(entry.key for entry in shop.similar('camera', 'intent'))}",
        f"{MAIL} => {MAIL}, cameras",
    ]
    assert nearest(cypher, shop, "camera")[0][2][0] == ADDRESS
    assert shop.suggest("camera", "intent")[0].key == ADDRESS
    assert nearest(cypher, shop, MAIL) == [(MAIL, 1, ["cameras"])]
    assert is_clean(nearest(cypher, shop, f"x{MAIL}"))
    shop.undo("camera", ADDRESS)
    shop.undo(MAIL, "cameras")
    assert is_clean(shop.lists("intent").rows())


@pytest.mark.parametrize("measure", ["intent", "simrank++"])
def test_lists_of_an_earlier_release(shop, cypher, caplog, measure):
    shop.compute(measure)
    before = exported(shop, measure)
    cypher(
        """MATCH (a:Query {graph: $graph, key: 'camera'}), (b:Query {graph: $graph, key: $key})
        CALL (a) { MATCH (a)-[s:SIMILAR_TO {measure: $name}]->() SET s.rank = s.rank + 1 }
        CREATE (a)-[:SIMILAR_TO {measure: $name, score: 1.0, rank: 1}]->(b),
               (b)-[:SIMILAR_TO {measure: $name, score: 1.0, rank: 1}]->(a)""",
        graph=shop.graph,
        key=ADDRESS,
        name=measure,
    )
    assert exported(shop, measure) == before
    assert "personal details: 2" in caplog.text and is_clean(caplog.text)
    assert all(is_clean(text_of(shop, measure, format)) for format in FORMATS)
    assert is_clean(nearest(cypher, shop, "camera", measure))
    values = {"query": "camera", "queries": ["camera", ADDRESS], "measure": measure}
    for file in OF_QUERIES:
        assert (rows := shop.cypher(file.stem, values).rows) and is_clean(rows), file.name
    assert "An earlier release" in shop.explain("camera", ADDRESS, measure).notes[0]
    shop.load_clicks(write_csv([("tent", "camp", 1)]))
    shop.refresh()
    assert is_clean(shop.lists(measure).rows())


def test_an_attached_graph_keeps_its_case(client, cypher):
    label = f"Typed{uuid.uuid4().hex[:8]}"
    cypher(
        f"""CREATE (page:{label}Page {{text: 'shop'}}) WITH page UNWIND $texts AS text
        CREATE (:{label} {{text: text}})-[:OPENED]->(page)""",
        texts=["Camera", "Cameras", "12  Camera STREET"],
    )
    client.attach(label=label, relationship="OPENED", key="text", target_label=f"{label}Page")
    client.compute("jaccard")
    assert [row[:2] for row in exported(client)] == [("Camera", "Cameras"), ("Cameras", "Camera")]
    assert [entry.key for entry in client.suggest("Camera")] == ["Cameras"]


def test_the_results_side_is_left_alone(client):
    client.load_clicks(write_csv([("map", ADDRESS, 1), ("map", NEIGHBOUR, 1)]))
    client.compute("jaccard", side="results")
    assert len(exported(client, side="results")) == 2


def test_a_load_counts_them_and_quotes_none(client):
    path = write_csv([*CLICKS, (ADDRESS.upper(), "map", 1)])
    for flags in ["--dry-run"], []:
        done = run_cli("load", "clicks", path, *flags, "--graph", client.graph, "--format", "json")
        summary = json.loads(done.stdout)
        assert (summary["rows"], summary["personal_rows"]) == (6, 3)
        assert "--drop-personal" in summary["notes"][0]
        assert ADDRESS not in done.stdout + done.stderr and MAIL not in done.stdout + done.stderr


def test_dropped_rows_stay_out_of_a_build_the_watcher_and_an_unload(client, cypher, folder):
    built = client.build_clicks(write_csv(CLICKS), measure="jaccard", drop_personal=True)
    assert (built.load.rows, built.load.personal_rows) == (3, 2)
    write_csv([("camera", "shop", 1), (NEIGHBOUR, "shop", 1)], name=folder / "hour.csv")
    assert round_of(client)["load hour.csv"] is None
    assert clicks(cypher, client) == {"camera": 31, "cameras": 20, "digital camera": 25}
    client.unload(folder / "hour.csv")
    assert clicks(cypher, client) == {"camera": 30, "cameras": 20, "digital camera": 25}
