"""Rewrites to ship: the rules, the fitted model, and the commands around them."""

import io
import math
import random
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support import reference
from support.running import run_cli
from support.samples import exported, graph_of, lists_of, scores_of, shop_edges, write_csv

from graphsim.engines.intent.model import Model
from graphsim.engines.intent.qualifiers import qualifiers
from graphsim.engines.intent.rewriter import IntentEstimator
from graphsim.engines.intent.spelling import Flaw, flaws
from graphsim.engines.plan import score_block
from graphsim.errors import UsageError
from graphsim.graph.graph import View
from graphsim.jobs.suggest import job as suggest_job
from graphsim.measures import Intent

GAMES = [
    ("gears of war", "gears", 90), ("gears if war", "gears", 4), ("gears of", "gears", 3),
    ("gow", "gears", 20), ("war of gears", "gears", 1), ("laptop", "gears", 1),
    ("laptop", "dell", 1), ("halo 3", "halo", 50), ("halo 2", "halo", 5),
]  # fmt: skip


def model_of(edges, **parameters):
    return Intent(**parameters).plan(View(graph_of("clicks", edges))).estimator.model


def rewrites(edges):
    found = {}
    for source, target, _, _ in lists_of(Intent(), graph_of("clicks", edges), 5):
        found.setdefault(source, []).append(target)
    return found


@pytest.mark.parametrize(
    ("clicks", "flawed"),
    [
        ({"benfica": 90, "benf": 20, "ben": 30}, {"benf": Flaw.FRAGMENT, "ben": Flaw.FRAGMENT}),
        ({"gyokeres": 30, "gyo": 90}, {"gyo": Flaw.FRAGMENT}),
        ({"gears of war": 90, "gears of": 4}, {"gears of": Flaw.FRAGMENT}),
        ({"sao paulo": 90, "sao": 20}, {"sao": Flaw.FRAGMENT}),
        ({"nike": 20, "nike air": 30, "nike shoes": 30, "nike max": 30, "nike run": 30}, {}),
        ({"modern warfare 3": 90, "modern warfare": 9}, {}),
        ({"sims 3": 90, "sims": 9, "xbox 360 sims": 99}, {}),
        ({"gears of war": 90, "gears if war": 4}, {"gears if war": Flaw.MISSPELLING}),
        ({"arkham city": 90, "batman arkam": 4}, {"batman arkam": Flaw.MISSPELLING}),
        ({"skyrim": 90, "skyrimm": 4}, {"skyrimm": Flaw.MISSPELLING}),
        ({"mw3 hardened": 9, "warfare 3 hardened": 90}, {}),
        ({"fifa 2012": 90, "fifa 2011": 4, "c++": 9, "c#": 5}, {}),
        ({"xmen": 9, "x-men": 8, "x men": 7}, {"x-men": Flaw.VARIANT, "x men": Flaw.VARIANT}),
        ({"grêmio": 9, "gremio": 20}, {"grêmio": Flaw.VARIANT}),
        ({"北京大学": 90, "北京大": 4}, {"北京大": Flaw.FRAGMENT}),
        ({"苹果手机": 90, "平果手机": 3, "买苹果手机": 3}, {"平果手机": Flaw.MISSPELLING}),
        ({"tv": 9, "hd tv": 9, "4k": 9, "sale_2011": 9}, {"sale_2011": Flaw.CODE}),
        ({"tv": 9, "hd tv": 9, "9854804": 9}, {"9854804": Flaw.CODE}),
        ({"tv": 9, "hd tv": 9, "???": 9}, {"???": Flaw.CODE}),
        ({"7654321": 9, "9854804": 9}, {}),
        ({"kinect": 40, "kinectimals": 11}, {"kinect": Flaw.FRAGMENT}),
        ({"kinect": 40, "kinectimals": 10}, {}),
        ({"tv": 9, "telly": 1}, {"telly": Flaw.RARE}),
    ],
    ids=lambda value: " ".join(value),
)
def test_what_is_never_a_rewrite(clicks, flawed):
    view = View(graph_of("clicks", [(query, "result", n) for query, n in clicks.items()]))
    found = zip(view.keys, flaws(view.keys, view.weights), strict=True)
    assert {query: Flaw(flaw) for query, flaw in found if flaw} == flawed


def test_a_near_spelling_with_results_of_its_own_is_no_misspelling():
    edges = [("lousada", "a", 90), ("lousada", "b", 2), ("lousado", "b", 20), ("lousado", "a", 1)]
    view = View(graph_of("clicks", edges))
    assert not flaws(view.keys, view.weights).any() and rewrites(edges) == {}


def test_rewrites_point_at_what_people_mean():
    assert rewrites(GAMES) == {
        "gears of war": ["gow"],
        "gow": ["gears of war"],
        "gears if war": ["gears of war", "gow"],
        "gears of": ["gears of war", "gow"],
        "war of gears": ["gears of war", "gow"],
        "halo 2": ["halo 3"],
    }


def test_a_typo_leads_to_its_query_however_widely_the_clicks_spread():
    edges = [("laptop", f"model {n}", 20) for n in range(30)] + [("vitamin c", "c", 50)]
    assert rewrites([*edges, ("latpop", "model 3", 1), ("vitamin d", "d", 1)]) == {
        "latpop": ["laptop"]
    }


@pytest.mark.parametrize("busier", [1, 12])
@pytest.mark.parametrize("seed", range(3))
def test_equals_the_reference_on_a_log_with_typos(seed, busier):
    edges = [(a, b, n * busier if n > 2 else n) for a, b, n in shop_edges(seed, 4, clicks=90)]
    edges.append(("never clicked", "sku0", 0))
    edges.append((edges[0][0] + "s", "sku0", 0))
    view = View(graph_of("clicks", edges))
    fixed = Model(qualifiers=qualifiers(view.texts, view.weights.sum(axis=1)))
    scorer = IntentEstimator(view, 0.5, 0, earlier=fixed).scorer()
    found = score_block(scorer, view.size, np.arange(view.size, dtype=np.int32))
    lists = {(a, b): score for a, b, score, _ in found.edges(view.keys).rows()}
    wanted = reference.scores(Intent(), "clicks", edges, "queries", "both")
    assert lists == approx({pair: score for pair, score in wanted.items() if score})
    assert len(lists) > 20


def test_the_fit_is_seeded_and_the_same_in_any_row_order():
    edges = shop_edges(0)
    model = model_of(edges)
    assert model.known.queries > 100 and model.unseen.queries > 100
    assert model.known.weights["next_click"] > 0 and model.unseen.weights["next_click"] > 0
    random.Random(0).shuffle(edges)
    assert model_of(edges) == model == Model.from_json(model.to_json()) != model_of(edges, seed=1)
    assert str(model_of(GAMES)) == "fixed, as the log is too small to fit on"


def test_scores_are_chances_on_new_clicks_of_the_same_shop():
    everything = shop_edges(1, clicks=6000)
    past = shop_edges(1, clicks=4000)  # the same seed, so the first 4,000 of them
    later = {(a, b): n for a, b, n in everything}
    for a, b, n in past:
        later[a, b] -= n
    before, after = (
        reference.Net("clicks", edges).out for edges in (past, [(*p, n) for p, n in later.items()])
    )

    def shares(clicks):
        return {result: n / sum(clicks.values()) for result, n in clicks.items()}

    scores, agreed = [], []
    for (a, b), score in scores_of(Intent(), graph_of("clicks", past), k=5).items():
        if wanted := shares(after[0, a]):
            offered = shares(before[0, b])
            scores.append(score)
            agreed.append(sum(min(p, offered.get(r, 0)) for r, p in wanted.items()) > 0.2999)
    assert len(scores) > 500 and np.mean(agreed) > 0.85
    assert np.mean(scores) == approx(np.mean(agreed), abs=0.05)


def test_on_a_matrix_with_texts():
    clicks = [[9, 0], [3, 0], [0, 5]]
    assert Intent().top_k(clicks, texts=["camera", "camrea", "tv"]).nonzero() == ([1], [0])
    assert Intent().top_k(clicks).nnz == 2
    with pytest.raises(UsageError, match="3 texts"):
        Intent().top_k(clicks, texts=["camera"])


def test_a_refresh_reuses_the_model_until_the_log_has_changed_much(client):
    edges = shop_edges(2, products=25, clicks=1200)
    client.load_clicks(write_csv(edges))
    first = client.compute("intent")
    assert first.model.startswith("fitted on") and first.parameters["top_k"] == 5
    assert exported(client) == lists_of(Intent(), graph_of("clicks", edges), 5)

    def model_after(more, **options):
        client.load_clicks(write_csv(more), **options)
        return client.refresh()[0].result.model

    popular = max(edges, key=lambda edge: edge[2])
    assert model_after([(popular[0] + "z", popular[1], 1)]) == f"reused; {first.model}"
    assert client.similar(popular[0] + "z")[0].key == popular[0]
    assert client.compute("intent", for_keys=popular[0]).model.startswith("reused")
    assert model_after([(*popular[:2], 400)]).startswith("fitted on")
    assert model_after(shop_edges(3, products=25, clicks=1600), replace=True).startswith("fitted")


def test_suggestions_explanations_bids_and_exports(client, monkeypatch, caplog):
    client.load_clicks(write_csv([*GAMES, ("gears of warr", "gears", 0)]))
    unstored = client.suggest("Geers of  war", "intent")
    assert client.compute("intent").model == "fixed, as the log is too small to fit on"
    assert client.similar("gears of warr")[0].key == unstored[0].key == "gears of war"
    assert client.suggest("gow", "intent") == client.similar("gow")
    assert client.suggest("geers of war", "intent", confidence=0.999) == []
    with monkeypatch.context() as patch:
        patch.setattr(suggest_job, "KEPT_QUERIES", 0)
        assert client.suggest("geers of war", "intent")[0].key == "gears of war"
        for text in ("xylophone", "???", 'a"b\\ (AND) *~'):
            assert client.suggest(text, "intent") == []
    nothing = run_cli("suggest", "xylophone", "--measure", "intent", "--graph", client.graph)
    assert "Nothing fits" in nothing.stderr and not nothing.stdout

    typo = client.explain("gears if war", "gears of war")
    effects = {reason.factor: reason.effect for reason in typo.reasons}
    assert effects["overlap"] > 0 > effects["rarity"] and (typo.stored_rank, typo.notes) == (1, [])
    assert math.fsum(effects.values()) == approx(typo.score)
    for a, b, note in (
        ("gears of war", "gears if war", "more clicked spelling"),
        ("halo 3", "halo 2", "only in a number"),
        ("halo 3", "gow", "not above --confidence 0.5"),
    ):
        assert note in client.explain(a, b).notes[0]

    Path("bids.txt").write_text("gow\n")
    client.compute("intent", bid_terms="bids.txt")
    assert {row[1] for row in exported(client)} == {"gow"}
    assert [entry.key for entry in client.suggest("gears of war xbox", "intent")] == ["gow"]

    client.compute("jaccard")
    caplog.set_level("WARNING", "graphsim")
    for name, format, warns in (
        ("intent", "solr", 0),
        ("jaccard", "csv", 0),
        ("jaccard", "solr", 1),
    ):
        caplog.clear()
        client.export(io.BytesIO(), name, format=format)
        assert caplog.text.count("graphsim compute intent") == warns
