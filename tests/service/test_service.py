"""The HTTP service gives the commands' answers, follows changes, and outlasts Neo4j."""

import inspect
import json
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from support.running import ROOT, command_line, wait_until
from support.samples import random_edges, write_csv
from support.serving import assert_catches_up, direct, get, served, serving
from typer.testing import CliRunner

import graphsim
from graphsim.cli import app, read
from graphsim.cli.recommend import recommend
from graphsim.errors import DatabaseError, GraphsimError, UsageError
from graphsim.jobs.suggest import indexes
from graphsim.store import catalog

EXAMPLES = ROOT / "examples"


def fill(client):
    client.load_clicks(EXAMPLES / "shop-clicks.csv")
    client.load_titles(EXAMPLES / "products.csv", add_new=True)
    client.compute("boosts")
    return client


@pytest.fixture
def shop(client):
    return fill(client)


def test_answers_on_clicks_equal_the_commands(shop):
    shop.compute("intent", confidence=0.2)
    shop.compute("cosine", side="results")
    shop.pin("gifts", "wool socks")
    shop.block("SHOE-2", target_side="results")
    questions = [
        *(("similar", key, {"measure": "boosts"}) for key in (" Sneakers", "gifts", "nothing")),
        *(("similar", key, {"measure": "intent"}) for key in ("raincoat", "gifts")),
        ("similar", "SHOE-1", {"measure": "cosine", "limit": 1}),
        ("similar", "SHOE-1", {"measure": "cosine", "side": "ads"}),
        ("similar", "sneakers", {}),
        ("similar", "sneakers", {"measure": "simrank"}),
        *(("suggest", "Runing  SHOES", {"measure": m}) for m in ("boosts", "cohits", "coregu")),
        ("suggest", "rain jackt", {"measure": "intent", "confidence": 0.1}),
        ("suggest", "shoes", {"language": "none", "lambda_u": 0.2, "limit": 2}),
        ("suggest", "shoes", {"confidence": 0.3}),
        ("suggest", "\0 'ü\"\\ %", {"measure": "boosts"}),
        ("suggest", " ", {}),
        ("recommend", None, {"user": "Sneakers"}),
    ]
    with serving(shop) as address:
        for method, first, options in questions:
            assert served(address, method, first, **options) == direct(
                shop, method, first, **options
            )
        words = ["suggest", "wool sock", "--measure", "boosts", "--format", "json"]
        printed = CliRunner().invoke(app, [*words, "--graph", shop.graph]).stdout
        assert (
            served(address, "suggest", "wool sock", measure="boosts") == json.loads(printed) != []
        )


def test_a_pin_that_no_list_shows_makes_no_query_known(client):
    client.load_clicks(EXAMPLES / "clicks.csv")
    client.compute("cosine")
    client.pin("unheard of", "camera")
    with serving(client) as address:
        assert served(address, "similar", "unheard of") == 404
    assert direct(client, "similar", "unheard of") == 404


def test_recommendations_equal_the_commands_on_every_graph(new_client):
    items, links = new_client(), new_client()
    rows = [(a, b, n - 1) for a, b, n in random_edges("items", 1, 12, 10, 70)]
    items.load_items(write_csv(rows, ("user", "item", "rating")))
    links.load_items(EXAMPLES / "co-purchases.csv", links=True)
    for client in items, links:
        client.compute("cosine")
    some = links.lists()["source"][0]
    baskets = [["t001"], ["t002", "t005", "t002", "new"], ["new"], [some], None]
    users = [*sorted({user for user, _, rating in rows if not rating}), "nobody"]
    for client in items, links:
        with serving(client) as address:
            for measure in ("gcp", None):
                for basket, user in [*((b, None) for b in baskets), *((None, u) for u in users)]:
                    options = {"user": user, "measure": measure, "limit": 4}
                    wanted = direct(client, "recommend", basket, **options)
                    assert served(address, "recommend", basket, **options) == wanted
            assert served(address, "suggest", "text") == 400
            assert served(address, "similar", "t001", graph="another") == 404
    assert direct(items, "recommend", baskets[1]) and direct(links, "recommend", [some])


def test_it_follows_every_change_and_no_request_fails(shop):
    def ask_until(done):
        statuses = set()
        while not done.wait(0.01):
            statuses.add(get(address, "similar", key="sneakers", measure="boosts").status_code)
            statuses.add(get(address, "suggest", text="sneaker", measure="boosts").status_code)
        return statuses

    def follows(text):
        similar = assert_catches_up(address, shop, "similar", text, measure="boosts")
        return similar, assert_catches_up(address, shop, "suggest", text, measure="boosts")

    with serving(shop) as address, ThreadPoolExecutor(1) as pool:
        statuses = pool.submit(ask_until, done := threading.Event())
        try:
            shop.load_clicks(more := write_csv([("parka", "COAT-2", 5), ("secret", "COAT-1", 2)]))
            assert follows("parka")[0] == []
            shop.refresh()
            assert follows("parka")[0][0]["key"] == "COAT-2"
            shop.pin("parka", "GIFT", target_side="results")
            assert follows("parka")[1][0]["key"] == "GIFT"
            shop.load_titles(write_csv([("COAT-2", "Parka")], ("sku", "title")))
            assert follows("parka")[1][1]["title"] == "Parka"
            shop.compute("boosts", top_k=1)
            assert len(follows("running shoes")[0]) == 1
            shop.erase("secret")
            assert follows("secret") == (404, [])
            shop.unload(more)
            shop.refresh()
            assert len(follows("parka")[0]) == 1
        finally:
            done.set()
        assert statuses.result() == {200}
        shop.drop_result("boosts")
        assert follows("sneakers")[0] == 404
        shop.drop_graph()
        assert follows("sneakers") == (404, 404)
        fill(shop)
        assert follows("sneakers")[0][0]["key"] == "SHOE-1"


def test_lists_serve_until_their_successors_are_finished(shop):
    database = shop._database()
    (result,) = catalog.results(database, shop.graph)
    with serving(shop) as address:
        before = served(address, "similar", "sneakers")
        database.write(replace(result, revision=catalog.UNFINISHED, writing=True).save())
        shop.load_titles(write_csv([("PACK-1", "Bag")], ("sku", "title")))
        assert_catches_up(address, shop, "suggest", "bag", measure="boosts")
        assert direct(shop, "similar", "sneakers") == 404
        assert served(address, "similar", "sneakers") == before
        shop.erase("raincoat")
        assert_catches_up(address, shop, "similar", "sneakers")


def test_limits_slips_and_the_description(shop):
    with serving(shop) as address:
        for path, parameters, complaint in [
            ("suggest", {"text": "a" * 501}, "at most 500 characters"),
            ("recommend", {"items": range(501)}, "at most 500 items"),
            ("recommend", {"items": "SHOE-1", "measure": "gcp", "depth": 11}, "`depth`"),
            ("similar", {"key": "a", "limit": 1001}, "`limit`"),
            ("suggest", {"text": "a", "max_nodes": 20_001}, "`max_nodes`"),
            ("suggest", {"text": "a", "lambda_u": "nan"}, "`lambda_u` is nan"),
            ("suggest", {"text": "a", "mesure": "boosts"}, "no parameter 'mesure'"),
            ("suggest", {}, "`text` is missing"),
        ]:
            response = get(address, path, **parameters)
            assert response.status_code == 400 and complaint in response.json()["error"]
        assert get(address, "similar", {"Host": "shop.example"}, key="sneakers").status_code == 403
        paths = get(address, "openapi.json").json()["paths"]
        assert set(paths) == {"/similar", "/suggest", "/recommend", "/health", "/metrics"}
        assert all(list(methods) == ["get"] for methods in paths.values())
        metrics = get(address, "metrics").text
    assert 'graphsim_requests_total{path="/suggest",status="400"} 5.0' in metrics
    local = {"client", "output", "exclude_file", "only_file", "reading_list"}
    for command in (read.similar, read.suggest, recommend):
        options = set(inspect.signature(command).parameters) - local
        parameters = paths[f"/{command.__name__}"]["get"]["parameters"]
        assert {parameter["name"] for parameter in parameters} == options | {"graph"}


def test_a_token_guards_all_but_health(shop, monkeypatch):
    monkeypatch.setenv("GRAPHSIM_TOKEN", "open-sesame")
    right = {"Authorization": "Bearer open-sesame", "Host": "shop.example"}
    with serving(shop) as address:
        for path, parameters in ("similar", {"key": "sneakers"}), ("metrics", {}):
            for wrong in (None, {"Authorization": "Bearer é"}, {"Authorization": "open-sesame"}):
                assert get(address, path, wrong, **parameters).status_code == 401
            assert get(address, path, right, **parameters).ok
        assert get(address, "health").json() == {"ready": True, "database": True, "graphs": {}}
        assert list(get(address, "health", right).json()["graphs"]) == [shop.graph]


def test_a_graph_that_cannot_be_read_is_reported_and_tried_again(shop, monkeypatch):
    monkeypatch.setenv("GRAPHSIM_MAX_MEMORY", "1k")
    with serving(shop) as address:
        assert get(address, "health").status_code == 503
        assert "GRAPHSIM_MAX_MEMORY" in get(address, "similar", key="sneakers").json()["error"]
        monkeypatch.delenv("GRAPHSIM_MAX_MEMORY")
        shop.compute("boosts")
        assert assert_catches_up(address, shop, "similar", "sneakers")


def test_what_keeps_it_from_starting_is_named(client, server, monkeypatch):
    with serving(client) as address, pytest.raises(UsageError, match="port is in use"):
        client.serve(port=int(address.rpartition(":")[2]))
    with pytest.raises(DatabaseError, match="NEO4J_PASSWORD"):
        graphsim.connect(server.uri, password="wrong").serve(port=0)
    monkeypatch.setenv("GRAPHSIM_TOKEN", "two words")
    with pytest.raises(UsageError, match="no space"):
        client.serve(port=0)
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    with pytest.raises(GraphsimError, match="'serve' extra"):
        client.serve(port=0)


def test_the_command_logs_no_text_and_stops_on_sigterm(shop):
    words = command_line("serve", "--port", 0, "--graph", shop.graph)
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        events = (json.loads(line) for line in process.stderr if line.startswith("{"))
        address = next(event["address"] for event in events if event["event"] == "started")
        wait_until(lambda: get(address, "health").ok)
        assert served(address, "suggest", "private shoes", measure="boosts")
        process.send_signal(signal.SIGTERM)
        rest = process.stderr.read()
    assert process.returncode == 0 and '"stopped"' in rest and "private" not in rest


def test_threads_share_a_client_which_reads_the_graph_once_for_each_change(shop, monkeypatch):
    pulls, pull = [], indexes.Puller.all_edges
    monkeypatch.setattr(indexes.Puller, "all_edges", lambda self: pulls.append(1) or pull(self))

    def ask(measure):
        return [entry.key for entry in shop.suggest("rucksacks", measure)]

    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(ask, ["boosts", "intent", "cohits"] * 4))
    assert answers == answers[:3] * 4 and answers[0][0] == "PACK-1" and len(pulls) == 1
    shop.load_clicks(write_csv([("rucksacks", "PACK-2", 30)]))
    assert ask("boosts")[0] == "PACK-2" and len(pulls) == 2
