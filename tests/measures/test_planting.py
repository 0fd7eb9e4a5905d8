"""A few clicks put no rewrite on a busy query, take none away, and hardly move the model."""

import math

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats
from support import reference
from support.samples import exported, graph_of, lists_of, scores_of, shop_edges, write_csv

from benchmarks.planting import PLANTS, Shop
from graphsim.engines.intent.sampling import ClickSampler
from graphsim.graph.graph import View
from graphsim.graph.matrices import Matrix
from graphsim.jobs.read import surroundings
from graphsim.jobs.suggest import job as suggest_job
from graphsim.measures import Intent
from graphsim.review.backend import ReviewBackend

SHOP = [
    ("dead island", "game", 380), ("dead island", "guide", 19), ("dead island", "tv", 1),
    ("dead island xbox", "game", 30), ("dead islnd", "game", 1), ("television", "tv", 40),
]  # fmt: skip
PLANTED = "dead island sucks"


def qualified_titles(count, clicks):
    titles = [f"title {letter}" for letter in "abcde"[:count]]
    return [(t, t, 45) for t in titles] + [(f"{t} limited edition", t, clicks) for t in titles]


def members(edges):
    found = {}
    for source, target, _, _ in lists_of(Intent(), graph_of("clicks", edges), 5):
        found.setdefault(source, set()).add(target)
    return found


@pytest.mark.parametrize(
    ("traffic", "needed"), [(50, 2), (90, 4), (150, 10), (151, 11), (400, 20), (10_000, 100)]
)
def test_the_clicks_that_a_rewrite_needs_grow_with_the_traffic(traffic, needed):
    for clicks in (needed - 1, needed):
        found = members([("dead island", "game", traffic), (PLANTED, "game", clicks)])
        assert ("dead island" in found) == (clicks == needed)


@pytest.mark.parametrize(("result", "is_listed"), [("guide", True), ("tv", False), ("x", False)])
def test_only_clicks_on_the_querys_own_results_are_support(result, is_listed):
    found = members([*SHOP, (PLANTED, "game", 15), (PLANTED, result, 5)])
    assert (PLANTED in found["dead island"]) == is_listed


@pytest.mark.parametrize(
    "planted",
    [
        (PLANTED, "game"),
        ("cheap pills", "game"),
        ("dead islndd", "pills"),
        ("dead island xboxes", "game"),
    ],
    ids=" on ".join,
)
def test_ten_clicks_change_the_list_of_neither_a_busy_query_nor_its_typo(planted):
    before, after = members(SHOP), members([*SHOP, (*planted, 10)])
    assert after["dead island"] == before["dead island"] == {"dead island xbox"}
    assert after["dead islnd"] == before["dead islnd"] == {"dead island", "dead island xbox"}


@pytest.mark.parametrize(
    ("others", "clicks", "text", "is_listed"),
    [
        (4, 20, "dead island limited edition", True),
        (3, 20, "dead island limited edition", False),
        (4, 19, "dead island limited edition", False),
        (4, 20, "title a limited edition limited edition", False),
    ],
)
def test_a_qualifier_that_many_queries_take_lends_its_support(others, clicks, text, is_listed):
    edges = [*SHOP, *qualified_titles(others, clicks), (text, "game", 3)]
    found = members(edges)
    assert (text in found["dead island"]) == (text in found["dead islnd"]) == is_listed
    wanted = reference.scores(Intent(), "clicks", edges, "queries", "both")
    assert scores_of(Intent(), graph_of("clicks", edges)) == approx(
        {pair: score for pair, score in wanted.items() if score}
    )


def test_a_qualifier_lends_nothing_to_a_query_for_other_results():
    edges = [*SHOP, *qualified_titles(5, 25), ("television limited edition", "game", 10)]
    assert members(edges)["dead island"] == {"dead island xbox"}


def test_ten_clicks_reach_no_top_query_of_bestbuy(data):
    shop = Shop.of(pl.read_csv(data / "bestbuy/clicks.csv", infer_schema=False))
    top = shop.top_queries
    for plant in PLANTS:
        texts = {plant.text.format(query) for query in top}
        pairs = shop.lists(Intent(), top, *(shop.planted(plant, query, 10) for query in top))
        assert not texts & {target for _, target in pairs}
        assert len({source for source, _ in pairs}) >= 28
    many = shop.planted(PLANTS[0], "dead island", 50)
    assert ("dead island", "dead island sucks") in shop.lists(Intent(), top, many)


@pytest.mark.parametrize("files", [1, 20])
def test_2000_clicks_by_one_user_change_no_top_list_of_bestbuy(files, data, client):
    def top_lists():
        return {query: {e.key for e in client.similar(query)} for query in shop.top_queries}

    log, games = data / "bestbuy/clicks.csv", ("battlefield 3", "dead island")
    shop = Shop.of(pl.read_csv(log, infer_schema=False))
    skus = [shop.edges.filter(source=game)["target"][0] for game in reversed(games)]
    client.load_clicks(log)
    client.compute("intent")
    before = top_lists()
    for number in range(files):
        rows = {"query": games, "sku": skus, "clicks": 1000 // files, "user": "bot"}
        pl.DataFrame(rows | {"batch": f"b{number}"}).write_csv(f"{number}.csv")
        client.load_clicks(f"{number}.csv")
    client.refresh()
    assert top_lists() == before
    client.compute("intent")
    assert top_lists() == before

    client.load_clicks(log, *(f"{n}.csv" for n in range(files)), user="none", replace=True)
    client.refresh()
    assert "dead island" in top_lists()["battlefield 3"]


def test_one_more_edge_hardly_moves_the_model():
    def weights(edges, seed=0):
        model = Intent(seed=seed).plan(View(graph_of("clicks", edges))).estimator.model
        return np.array([*model.known.weights.values(), *model.unseen.weights.values()])

    edges = shop_edges(0)
    before = weights(edges)
    by_an_edge = abs(weights([("a first query", "a first result", 2), *edges]) - before).max()
    assert by_an_edge < abs(weights(edges, seed=1) - before).max() / 10


def kept(counts, sampler=None, share=0.6):
    keys = pl.Series([f"query {n}" for n in range(len(counts))])
    sampler = sampler or ClickSampler.of(keys, pl.Series(["result"]), 0)
    return sampler.kept_clicks(Matrix(np.array(counts, float)[:, None]), share)


@pytest.mark.parametrize("clicks", [1, 3, 49, 51, 10**6])
def test_the_sample_is_binomial_and_one_more_click_adds_at_most_one(clicks):
    found, wanted = kept([clicks] * 20_000), stats.binom(clicks, 0.6)
    for count in wanted.ppf([0.1, 0.3, 0.5, 0.9]):
        assert np.mean(found <= count) == approx(wanted.cdf(count), abs=0.015)
    assert set(kept([clicks + 1] * 20_000) - found) == {0, 1}


def test_the_sample_is_the_same_in_every_release_and_anew_for_each_split():
    assert kept([1, 1, 1, 5, 20, 1000]).tolist() == [1, 1, 1, 3, 9, 598]
    sampler = ClickSampler.of(
        pl.Series([f"query {n}" for n in range(5000)]), pl.Series(["result"]), 0
    )
    splits = [kept([1] * 5000, one) for one in (sampler, sampler.next_split())]
    assert abs(np.corrcoef(splits)[0, 1]) < 0.05


def test_explain_the_review_page_and_suggest_agree_with_the_lists(client, monkeypatch):
    def suggested(text):
        return [entry.key for entry in client.suggest(text, "intent")]

    def listed(query):
        return [entry.key for entry in client.similar(query)]

    qualified = [*qualified_titles(4, 20), (limited := "dead island limited edition", "game", 3)]
    client.load_clicks(write_csv([*SHOP, *qualified, (PLANTED, "game", 10), (PLANTED, "tv", 1)]))
    client.compute("intent")
    backend = ReviewBackend(client._database(), client.graph, "intent", None)
    lacks = {
        "dead island": "it has 10 clicks on the query's results, and needs 20 for a query with 400",
        "dead islnd": "it has 11 clicks, and needs 20 below a rewrite with 400",
    }
    typo_list = ["dead island", "dead island xbox", limited]
    for is_large in (False, True):
        if is_large:
            monkeypatch.setattr(suggest_job, "KEPT_QUERIES", 0)
            monkeypatch.setattr(surroundings, "WHOLE_GRAPH_EDGES", 0)
        for query, lack in lacks.items():
            found = client.explain(query, PLANTED)
            assert f"lacks support: {lack}" in found.notes[0] and found.stored_rank is None
            assert math.fsum(reason.effect for reason in found.reasons) == approx(found.score)
            assert backend.pair(query, PLANTED)["reasons"][-1] == found.reasons[-1]
            assert found.reasons[-1].detail == lack
        assert suggested("dead island") == listed("dead island") == ["dead island xbox", limited]
        assert listed("dead islnd") == typo_list
        for typo in ("dead islnd", "ded island"):
            # In a part of the graph the shared words weigh less, so a list can end sooner.
            found = suggested(typo)
            assert found and found == typo_list[: len(found) if is_large else None]
    factors = {reason.factor for reason in client.explain("dead islnd", limited).reasons}
    assert "lacks_support" not in factors


def test_lists_from_before_these_rules_are_stale_until_all_are_refreshed(client, cypher):
    client.load_clicks(write_csv([*SHOP, (PLANTED, "game", 2)]))
    client.compute("intent")
    client.compute("jaccard")
    wanted = exported(client, "intent")
    cypher(
        "MATCH (r:GraphsimResult {graph: $graph}) REMOVE r.rules_version WITH DISTINCT 1 AS once "
        "MATCH (a:Query {graph: $graph, key: 'dead island'})-[s {measure: 'intent'}]->() "
        "MATCH (b:Query {graph: $graph, key: $planted}) "
        "CREATE (a)-[t:SIMILAR_TO]->(b) SET t = properties(s), t.rank = 2, t.score = 0.93",
        graph=client.graph,
        planted=PLANTED,
    )
    client.compute("intent", for_keys="television")
    assert PLANTED in [entry.key for entry in client.similar("dead island", "intent")]
    (refresh,) = client.refresh()
    assert (refresh.result.name, refresh.result.reason) == (
        "intent",
        "the rules for rewrites changed",
    )
    assert exported(client, "intent") == wanted and client.refresh() == []
