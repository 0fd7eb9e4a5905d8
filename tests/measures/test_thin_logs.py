"""On a log with one click a pair, `intent` says so, and the titles keep wrong rewrites out."""

import random

import pytest
from pytest import approx
from support.reference import Net
from support.reference_wording import intent
from support.samples import (
    WORDS,
    graph_of,
    random_edges,
    scores_of,
    shop_edges,
    with_titles,
    write_csv,
)
from typer.testing import CliRunner

from graphsim.cli import app
from graphsim.measures import Intent, TextDiffusion

TITLES = {f"plain{n}": f"Modern Accent Chair {n}" for n in range(12)}
TITLES |= {f"leather{n}": f"Leather Club Chair {n}" for n in range(6)}
TITLES |= {f"teal{n}": f"Teal Velvet Chair {n}" for n in range(6)}
TITLES |= {f"sofa{n}": f"Sleeper {'Couch' if n % 2 else 'Sofa'} {n}" for n in range(8)}
TITLES |= {f"lamp{n}": f"Crystal Chandelier {n}" for n in range(9)}


def judged(query, *kinds, skip=0):
    return [(query, key, 1) for key in TITLES if key.startswith(kinds)][skip:]


FURNITURE = [
    *judged("leather chair", "plain", "leather"),
    *judged("teal chair", "plain", "teal"),
    *judged("sleeper couch", "sofa"),
    *judged("sleeper sofa", "sofa"),
    *judged("chandelier", "lamp", skip=2),
    *judged("chandalier", "lamp"),
]


def test_titles_keep_out_another_product_and_a_typo_but_no_synonym():
    graph = graph_of("clicks", FURNITURE)
    by_clicks = scores_of(Intent(confidence=0.1), graph)
    by_titles = scores_of(Intent(confidence=0.1), with_titles(graph, TITLES))
    assert set(by_clicks) - set(by_titles) == {
        ("leather chair", "teal chair"),
        ("teal chair", "leather chair"),
        ("chandelier", "chandalier"),
    }
    assert ("sleeper couch", "sleeper sofa") in by_titles


@pytest.mark.lengthy
def test_with_titles_it_equals_the_reference():
    measure, barred = Intent(confidence=0.2), 0
    for seed in range(4):
        chance, edges = random.Random(seed), random_edges("clicks", seed, 10, 7, 19)
        edges += [("running", "t000", 3), ("runnning", "t000", 3)]
        titles = {f"t{n:03}": " ".join(chance.sample(WORDS, 3)) for n in range(6)}
        graph, net = graph_of("clicks", edges), Net("clicks", edges)
        score = intent(net, measure, titles)
        wanted = {(a[1], b[1]): score(a, b) for a in net.compared for b in net.compared}
        found = scores_of(measure, with_titles(graph, titles))
        assert found == approx({pair: value for pair, value in wanted.items() if value})
        barred += len(scores_of(measure, graph)) - len(found)
    assert barred > 3


def test_titles_let_text_diffusion_join_queries_that_share_no_word_or_click():
    graph = graph_of("clicks", [("couch", "sofa0", 1), ("futon", "sofa2", 1)])
    assert not scores_of(TextDiffusion(), graph)
    assert scores_of(TextDiffusion(), with_titles(graph, TITLES))["couch", "futon"] > 0.05


def test_a_log_with_repeated_clicks_gets_no_warning():
    view = Intent().view(graph_of("clicks", shop_edges(0)))
    assert Intent().estimator(view).cautions() == []


def test_the_summary_gives_the_coverage_and_names_what_suits(client):
    client.load_clicks(write_csv([*FURNITURE, ("rug", "rug0", 1)]))
    words = ["compute", "intent", "--confidence", "0.1", "--graph", client.graph]
    printed = CliRunner().invoke(app, words).output
    assert "85.7% of the queries have a list, with 98.6% of the traffic" in printed
    for advice in ("too thin to calibrate", "graphsim compute boosts", "graphsim load titles"):
        assert advice in printed
    client.load_titles(write_csv(TITLES.items(), ("sku", "title")))
    (report,) = client.refresh()
    assert report.result.coverage == 3 / 7 and "load titles" not in report.result.notes[0]
    assert client.similar("leather chair") == []
    assert client.suggest("leather chairs", "intent", confidence=0)[0].key == "leather chair"
    assert "replaces a word" in client.explain("leather chair", "teal chair").notes[0]
    assert "titles spell it" in client.explain("chandelier", "chandalier").notes[0]
    assert client.compute("intent", confidence=0.1, for_keys="rug").coverage is None
