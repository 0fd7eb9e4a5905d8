"""`boosts` with titles, against planted clicks, and through the commands."""

import math
import random
from pathlib import Path

import pytest
from pytest import approx
from support.reference import Net
from support.reference_boosts import boosts
from support.running import ROOT, invoke
from support.samples import (
    WORDS,
    exported,
    graph_of,
    lists_of,
    means,
    random_edges,
    scores_of,
    with_titles,
    write_csv,
)

from graphsim.errors import UsageError
from graphsim.measures import Boosts
from graphsim.review.backend import ReviewBackend

RESULTS = {"target_side": "results"}
GAMES = [("dead island", "game", 380), ("dead island", "guide", 20), ("tv", "best seller", 900)]


def listed(edges, query):
    return [b for a, b, *_ in lists_of(Boosts(), graph_of("clicks", edges)) if a == query]


@pytest.mark.lengthy
@pytest.mark.parametrize("engine", ["exact", "fast"])
@pytest.mark.parametrize("seed", range(3))
def test_with_titles_and_busy_queries_it_equals_the_reference(seed, engine):
    chance = random.Random(seed)
    edges = [(a, b, n**3) for a, b, n in random_edges("clicks", seed, 16, 9, 50)]
    titles = {
        f"t{n:03}": " ".join(chance.choices(WORDS, k=chance.randint(1, 5))) for n in range(12)
    }
    del titles["t001"]
    graph = with_titles(graph_of("clicks", edges), titles)
    score = boosts(Net("clicks", edges), Boosts(), titles)
    wanted = {(a, b): score((0, a), (1, b)) for a in graph.source_keys for b in graph.target_keys}
    found = scores_of(Boosts(), graph, engine=engine)
    assert found == approx({pair: score for pair, score in wanted.items() if score})
    assert found and any(n > 60 for *_, n in edges), "no query is busy"
    whole = lists_of(Boosts(), graph, engine=engine)
    assert lists_of(Boosts(), graph, 2, engine=engine) == [row for row in whole if row[3] <= 2]


@pytest.mark.parametrize(
    ("product", "clicks", "gets_in"),
    [("spam", 20, False), ("spam", 21, True), ("best seller", 4, False), ("best seller", 5, True)],
)
def test_a_product_needs_support_on_a_busy_query(product, clicks, gets_in):
    found = listed([*GAMES, ("dead island", product, clicks)], "dead island")
    assert found[0] == "game" and (product in found) == gets_in


def test_planted_neighbours_reach_neither_a_busy_query_nor_its_typo():
    planted = [(f"dead island {ending}", "spam", 3) for ending in ("a", "b", "c")]
    edges = [*GAMES, *planted, ("dead islnd", "game", 1)]
    assert "spam" not in listed(edges, "dead island") + listed(edges, "dead islnd")
    assert listed(edges, "dead island a")[0] == "spam"


@pytest.fixture
def shop(client):
    client.load_clicks(ROOT / "examples/shop-clicks.csv")
    assert client.load_titles(ROOT / "examples/products.csv", add_new=True) == 8
    assert client.compute("boosts").notes == []
    return client


def keys(entries):
    return [entry.key for entry in entries]


def command(client, *words, input=None):
    return invoke(client, *words, input=input).output


def test_lists_suggestions_and_reasons_agree(shop):
    stored = shop.similar("Sneakers")
    assert stored == shop.suggest("sneakers", "boosts")
    assert (stored[0].key, stored[0].title) == ("SHOE-1", "Swift Road Running Shoes")
    assert keys(shop.suggest("runing shoe", "boosts"))[0] == "SHOE-1"
    assert keys(shop.suggest("laptop bag", "boosts")) == ["PACK-2"]
    for far_off in ("xylophone", "???", "secret", "gift ideas for my trail loving aunt"):
        assert shop.suggest(far_off, "boosts") == []
    found = shop.explain("sneakers", "SHOE-1")
    assert [reason.factor for reason in found.reasons] == ["own_clicks", "title"]
    assert math.fsum(r.effect for r in found.reasons) == approx(found.score) == stored[0].score
    assert "less than a quarter of a click" in shop.explain("sneakers", "PACK-2").notes[0]
    backend = ReviewBackend(shop._database(), shop.graph, None, None)
    assert backend.pair("sneakers", "SHOE-1")["reasons"] == found.reasons
    assert backend.pair("rucksack", "PACK-2")["reasons"][0].factor == "title"


def test_the_worker_follows_titles_and_unloads(shop):
    before = exported(shop)
    shop.load_clicks(more := write_csv([("backpack", "PACK-2", 5)]))
    shop.refresh(tolerance=0)
    assert keys(shop.similar("backpack"))[0] == "PACK-2"
    shop.unload(more)
    shop.refresh(tolerance=0)
    assert exported(shop) == before
    shop.load_titles(write_csv([("NEW", "Rucksack")], ("sku", "title")), key="sku", add_new=True)
    assert "NEW" in keys(shop.suggest("rucksack", "boosts"))
    assert shop.refresh()[0].result.reason == "the texts changed"
    assert "NEW" in keys(shop.similar("rucksack"))
    shop.load_clicks(write_csv([("wool", "COAT-1", 1)]), replace=True)
    shop.refresh()
    assert shop.similar("wool")[0].title == "Merino Wool Socks"


def test_people_count_once_and_personal_text_gets_nothing(client):
    private = "jo@example.com lamp"
    rows = [(f"u{n}", "lamp", "lamp-1", 1) for n in range(3)]
    rows += [("bot", "lamp", "spam", 5000), ("u9", private, "lamp-1", 1)]
    client.load_clicks(write_csv(rows, ("user_id", "query", "sku", "clicks")))
    assert "'graphsim load titles' adds them" in client.compute("boosts").notes[0]
    assert keys(client.similar("lamp")) == ["lamp-1", "spam"]
    assert client.similar(private) == client.suggest(private, "boosts") == []
    assert client.suggest("lamp for al@example.com", "boosts") == []


def test_explain_names_the_missing_support(client):
    client.load_clicks(write_csv([*GAMES, ("dead island", "spam", 5)]))
    (reason,) = client.explain("dead island", "spam", "boosts").reasons
    assert reason.detail.endswith("it has 5, and needs 21 for a query with 405")


def test_the_commands_decide_on_boosts(shop, caplog):
    side = "--target-side", "results"
    assert "boosts 1" in command(shop, "block", "sneakers", "SHOE-1", *side)
    command(shop, "pin", "Gift Ideas", "SOCK-1", *side)
    assert keys(shop.similar("sneakers"))[0] == "SHOE-3"
    assert keys(shop.suggest("gift ideas", "boosts")) == ["SOCK-1"]
    command(shop, "decisions", "--output", "saved.csv", *side)
    command(shop, "undo", "sneakers", "SHOE-1", *side)
    assert "Saved 1" in command(shop, "load", "decisions", "saved.csv", *side)
    assert "SHOE-1" not in keys(shop.suggest("sneakers", "boosts"))
    caplog.set_level("INFO", "graphsim")
    command(shop, "decisions")
    shop.block("sneakers", "SHOE-3")
    command(shop, "drop", input="y\n")
    for remark in ("Left out: 2 on boosts", "'SHOE-3' is a result", "pins on boosts go too (2)"):
        assert remark in caplog.text


def test_evaluate_ranks_later_clicks(shop):
    rows = [("sneakers", "SHOE-3", 2), ("laptop bag", "PACK-2", 1), ("sneakers", "gone", 1)]
    later = str(write_csv(rows))
    found = shop.evaluate("boosts", "cosine", later=later, trials=0, report="report.html")
    names = [f"MRR@10, {part}" for part in ("all", "seen", "unseen")]
    assert means(found, "boosts") == approx(dict(zip(names, (2 / 4, 1 / 3, 1), strict=True)))
    assert means(found, "own clicks") == approx(dict(zip(names, (1 / 4, 1 / 3, 0), strict=True)))
    assert "own clicks" in Path("report.html").read_text()
    assert means(shop.evaluate("boosts", report="report.html"), "boosts")[names[0]] > 0.5
    with pytest.raises(UsageError, match="judges rewrites"):
        shop.evaluate("boosts", judgments=ROOT / "examples/judgments.csv")
