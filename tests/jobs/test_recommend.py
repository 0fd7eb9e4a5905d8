"""`recommend` gives the same answers by every route, with every option."""

import io
import json
import random
import uuid
from dataclasses import asdict
from pathlib import Path

import polars as pl
import pytest
from support.recommending import Shop, assert_all_users_agree, assert_every_route_agrees, pairs
from support.running import ROOT, invoke
from support.samples import exported, random_edges, write_csv
from support.serving import assert_catches_up, direct, get, served, serving

from graphsim.errors import NotFoundError, UsageError

ITEMS = [f"t{at:03}" for at in range(14)]
CLASSES = dict(zip(ITEMS, ["tea", "jam", "tea|jam", "egg"] * 3, strict=False))
OPTIONS = {
    "limit": [1, 3, 20],
    "exclude": [ITEMS[:2], ["t005", "unheard of"]],
    "only": [ITEMS[3:], ITEMS[::3]],
    "only_class": [["tea"], ["jam", "egg"]],
    "fallback": [True],
    "recent": [True],
    "min_rating": [2, 4.5],
}


@pytest.fixture
def shop(client):
    """Some ratings are 0, some share a time, and some have none."""
    chance = random.Random(0)
    ratings = {(a, b): weight % 6 for a, b, weight in random_edges("items", 3, 15, 14, 70)}
    times = {pair: 1_700_000_000 + chance.randrange(4) for pair in ratings if chance.random() < 0.9}
    rows = [(*pair, ratings[pair], times.get(pair)) for pair in ratings]
    client.load_items(write_csv(rows, ("user", "item", "rating", "when")), time="when")
    titles = [(item, f"=Title of {item}", CLASSES[item]) for item in CLASSES]
    client.load_titles(write_csv(titles, ("item", "title", "class")))
    client.compute("slim", top_k=4)
    return Shop(ratings, times, exported(client), classes=CLASSES)


def command(client, *words):
    return invoke(client, *words).stdout


def decide(shop, client, verdict, *keys):
    getattr(client, verdict)(*keys)
    shop.verdicts[(None, *keys)[-2:]] = verdict
    shop.edges = exported(client)


def some_options(chance):
    return {name: chance.choice(OPTIONS[name]) for name in OPTIONS if chance.random() < 0.35}


@pytest.mark.parametrize("with_decisions", [False, True])
def test_every_route_equals_the_reference(shop, client, cypher, with_decisions):
    if with_decisions:
        decide(shop, client, "block", *shop.edges[0][:2])
        decide(shop, client, "block", "t007")
        for source, target in ("t001", "t013"), ("t001", "t004"), ("t002", "NEW"), ("t003", "t009"):
            decide(shop, client, "pin", source, target)
    chance, answers = random.Random(1), []
    with serving(client) as address:
        for _ in range(25):
            options, user = some_options(chance), chance.choice(list(shop.ratings))[0]
            asked = shop, client, cypher, address
            answers += assert_every_route_agrees(*asked, user=user, **options)
            assert_all_users_agree(shop, client, **options)
            options.pop("min_rating", None)
            answers += assert_every_route_agrees(*asked, chance.choices(ITEMS, k=3), **options)
    assert len(answers) > 100
    assert ("NEW" in dict(answers), "t007" in dict(answers)) == (with_decisions, not with_decisions)


def test_a_stranger_gets_popular_items_only_on_request(shop, client, cypher):
    with serving(client) as address:
        for asked in {"user": "stranger"}, {"basket": ["unheard of"]}, {}:
            wanted = assert_every_route_agrees(
                shop, client, cypher, address, **asked, fallback=True
            )
            assert len(wanted) == 10
        assert served(address, "recommend", None, user="stranger") == 404
    with pytest.raises(NotFoundError, match="`fallback` gives popular items"):
        client.recommend(user="stranger")
    filled = client.recommend("t001", fallback=True)
    listed = len(client.recommend("t001"))
    assert [entry.popular for entry in filled] == [False] * listed + [True] * (10 - listed)
    assert set(asdict(client.recommend("t001")[0])) == {"key", "score", "rank", "title"}


def test_gcp_takes_the_filters_too(shop, client):
    everything = [
        entry.key for entry in client.recommend(["t001", "t002"], measure="gcp", limit=20)
    ]
    client.block(everything[0])
    options = {"measure": "gcp", "exclude": [everything[1]], "only_class": ["tea"], "limit": 20}
    found = [entry.key for entry in client.recommend(["t001", "t002"], **options)]
    assert found == [key for key in everything[2:] if "tea" in CLASSES.get(key, "")] != []
    with serving(client) as address:
        assert_catches_up(address, client, "recommend", ["t001", "t002"], fallback=True, **options)


def test_the_command_reads_its_filters_from_flags_and_files(shop, client):
    Path("sold out.txt").write_text("t004\nt005\n")
    in_stock = write_csv([(item, 3) for item in ITEMS[2:]], ("sku", "stock"))
    flags = "--exclude", "t006", "--exclude-file", "sold out.txt", "--only-file", in_stock
    printed = command(client, "recommend", "t003", *flags, "--fallback", "--format", "json")
    wanted = shop.recommend(["t003"], exclude=ITEMS[4:7], only=ITEMS[2:], fallback=True)
    assert [(row["key"], row["score"]) for row in json.loads(printed)] == wanted


def test_all_users_come_as_a_file_a_frame_or_over_http(shop, client):
    frame = client.recommend_all(limit=2, fallback=True)
    assert frame.columns == ["user", "rank", "key", "score", "title", "popular"]
    assert frame["title"].to_list() == [
        f"=Title of {key}" if key in CLASSES else None for key in frame["key"]
    ]
    words = "recommend", "--all-users", "--limit", 2, "--fallback"
    for name, read in ("csv", pl.read_csv), ("parquet", pl.read_parquet), ("json", pl.read_json):
        command(client, *words, "--output", f"all.{name}")
        assert read(f"all.{name}").equals(frame)
    assert command(client, *words) == Path("all.csv").read_text()
    assert ",=Title" not in command(client, *words, "--format", "spreadsheet")
    assert client.recommend_all(limit=2, fallback=True, frame="pandas").shape == frame.shape
    with serving(client) as address:
        asked = {"all_users": True, "limit": 2, "fallback": True}
        assert get(address, "recommend", **asked).json() == frame.to_dicts()
        parquet = get(address, "recommend", **asked, format="parquet").content
    assert pl.read_parquet(io.BytesIO(parquet)).equals(frame)


def test_a_failed_run_leaves_the_last_file(shop, client):
    client.export_recommendations("all.csv")
    before = Path("all.csv").read_text()
    with pytest.raises(NotFoundError):
        client.export_recommendations("all.csv", measure="cosine")
    assert Path("all.csv").read_text() == before


def test_keys_may_be_numbers_in_any_collection(client):
    client.load_items(write_csv([(1, 7), (1, 8), (1, 9), (2, 7)], ("user", "item")))
    client.compute("slim")
    for excluded in [8], {8}, pl.Series([8]), "8", 8:
        assert [entry.key for entry in client.recommend(user=2, exclude=excluded)] == ["9"]
    assert client.recommend(user=2, only=[]) == []


def test_a_mistyped_filter_is_pointed_out(shop, client, caplog):
    client.recommend("t001", exclude=["t002", "T003"])
    assert "Keys in --exclude that the graph lacks: 1, such as 'T003'" in caplog.text


def test_mistakes_name_their_cure(client, new_client):
    client.load_items(ROOT / "examples/baskets.csv", baskets=True)
    client.compute("slim")
    for options, message in [
        ({}, "Give the items of a basket"),
        ({"basket": "jam", "user": "1"}, "only one of"),
        ({"user": "1", "recent": True}, "has no times. Load the items again"),
        ({"basket": "jam", "min_rating": 3}, "stored user's ratings"),
        ({"basket": "jam", "recent": True, "measure": "gcp"}, "gcp has none"),
        ({"basket": "jam", "exlude": ["tea"]}, "exclude"),
    ]:
        with pytest.raises(UsageError, match=message):
            client.recommend(**options)
    with pytest.raises(UsageError, match="gcp has none"):
        client.recommend_all(measure="gcp")
    links = new_client()
    links.load_items(ROOT / "examples/co-purchases.csv", links=True)
    with pytest.raises(UsageError, match="has no users"):
        links.recommend_all()


def test_decisions_hold_through_a_reload_and_go_with_the_graph(client, cypher):
    def recommended():
        return [entry.key for entry in client.recommend("jam")]

    file = ROOT / "examples/baskets.csv"
    client.load_items(file, baskets=True)
    client.compute("slim")
    client.block("butter")
    client.pin("jam", "scones")
    wanted = ["scones", "bread"]
    assert recommended() == wanted
    client.export_decisions("decisions.csv")
    client.load_items(file, baskets=True, replace=True)
    client.refresh()
    assert recommended() == wanted
    client.drop_graph()
    assert cypher("MATCH (n {graph: $graph}) RETURN count(n)", graph=client.graph) == [(0,)]
    client.load_items(file, baskets=True)
    client.load_decisions("decisions.csv")
    client.compute("slim")
    assert recommended() == wanted


def test_links_between_items_take_filters_and_decisions(client):
    links = [("a", "b"), ("a", "c"), ("b", "c"), ("c", "d"), ("d", "e")]
    client.load_items(write_csv(links, ("source", "target")), links=True)
    client.compute("conditional-probability")
    client.block("a", "b")
    client.pin("a", "e")
    options = {"fallback": True, "only": list("bcde")}
    found = client.recommend("a", **options)
    assert [(entry.key, entry.popular) for entry in found] == [
        ("e", False), ("c", False), ("d", True),
    ]  # fmt: skip
    with serving(client) as address:
        assert served(address, "recommend", ["a"], **options) == direct(
            client, "recommend", "a", **options
        )


def test_a_graph_of_the_users_own_nodes_takes_the_options(client, cypher):
    label = f"Own{uuid.uuid4().hex[:8]}"
    ratings = {(a, str(int(b[1:]))): n for a, b, n in random_edges("items", 2, 8, 8, 30)}
    cypher(
        f"""UNWIND $rows AS row MERGE (u:{label} {{id: row[0]}})
        MERGE (p:{label}Product {{id: toInteger(row[1])}})
        CREATE (u)-[:RATED {{n: row[2]}}]->(p)""",
        rows=[[*pair, n] for pair, n in ratings.items()],
    )
    names = {"label": label, "target_label": f"{label}Product", "relationship": "RATED"}
    client.attach(**names, key="id", weight="n", kind="items")
    client.compute("slim", top_k=2)
    shop = Shop(ratings, {}, exported(client))
    options = {"exclude": ["3"], "min_rating": 4, "fallback": True, "limit": 3}
    assert assert_all_users_agree(shop, client, **options)
    assert pairs(client.recommend(user="n001", **options)) == shop.recommend(user="n001", **options)
