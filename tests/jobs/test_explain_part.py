"""`explain` on a part of a graph, against the same graph pulled whole."""

import math
from dataclasses import replace

import pytest
from pytest import approx
from support.samples import shop_edges, topic_edges, write_csv

from graphsim.jobs.read import surroundings


@pytest.fixture(autouse=True)
def every_graph_is_large(monkeypatch):
    monkeypatch.setattr(surroundings, "WHOLE_GRAPH_EDGES", 0)
    monkeypatch.setattr(surroundings, "_EDGES_PER_ROUND", 60)


def both(client, *arguments, **options):
    whole = client.explain(*arguments, **options, whole_graph=True)
    assert not any("estimated" in note for note in whole.notes)
    return client.explain(*arguments, **options), whole


def facts(found):
    shared = {n.key: (n.weights, [round(rate, 9) for rate in n.rates or ()]) for n in found.shared}
    return found.degrees, found.shared_count, found.evidence, found.stored_rank, shared


def test_facts_stay_and_only_estimates_are_called_so(client):
    edges = topic_edges(1, topics=4, per_topic=40)
    client.load_clicks(write_csv(edges))
    client.compute("simrank++", top_k=1)
    client.compute("jaccard", top_k=3)
    first = next(query for query, *_ in edges if len(client.similar(query, "jaccard")) == 3)
    best = client.similar(first, "simrank++")[0]
    other = next(e.key for e in client.similar(first, "jaccard") if e.key != best.key)

    part, whole = both(client, first, best.key)
    assert facts(part) == facts(whole) and part.score == best.score
    assert part.notes[-1].startswith("The paths are estimated")
    part, whole = both(client, first, other)
    assert facts(part) == facts(whole) and part.score == approx(whole.score, rel=0.1)
    assert part.notes[-1].startswith("The score and the paths are estimated")
    for name in ("adamic-adar", "rp3beta", "cosine", "katz"):
        part, whole = both(client, first, other, name)
        assert part.score == approx(whole.score) and part.score > 0
        assert replace(part, score=whole.score) == whole


def test_a_part_does_not_deny_a_path_beyond_it(client, monkeypatch):
    chain = [(f"q{at}", f"r{at + step}", 1 + at) for at in range(15) for step in (0, 1)]
    client.load_clicks(write_csv(chain))
    for name in ("simrank", "jaccard"):
        part, whole = both(client, "q0", "q14", name)
        assert part.score == 0 and "The score is zero" in part.notes[0]
        assert "no path" not in part.notes[0] and "apart" not in part.notes[0]
    assert "28 links apart" in whole.notes[0]

    monkeypatch.setattr(surroundings, "_EDGES_PER_ROUND", 0)
    part, whole = both(client, "r3", "r4", "simrank++", side="results")
    assert facts(part) == facts(whole) and part.shared[0].rates == (0.5, 0.5)

    monkeypatch.setattr(surroundings, "WHOLE_GRAPH_EDGES", len(chain))
    part, whole = both(client, "q0", "q2", "simrank")
    assert part == whole


def test_a_part_of_citations_follows_both_directions(client):
    links = [("a", "x"), ("b", "x"), ("y", "a"), ("y", "b"), ("z", "b"), ("z", "y"), ("x", "w")]
    client.load_citations(write_csv(links, ("citing", "cited")))
    for name in ("adamic-adar", "cocitation", "simrank"):
        part, whole = both(client, "a", "b", name)
        assert facts(part) == facts(whole) and part.score == approx(whole.score, rel=0.05)
        assert part.score > 0


def test_intents_reasons_add_up_to_the_stored_score(client, monkeypatch):
    monkeypatch.setattr(surroundings, "_QUERIES_PER_RESULT", 2)
    edges = shop_edges(1, products=20, clicks=400)
    client.load_clicks(write_csv(edges))
    client.compute("intent", top_k=1)
    first = next(query for query, *_ in edges if client.similar(query))
    best = client.similar(first)[0]

    part, whole = both(client, first, best.key)
    assert facts(part) == facts(whole) and part.score == best.score
    assert math.fsum(reason.effect for reason in part.reasons) == approx(best.score)
    assert len(part.notes) == 1 and part.notes[0].startswith("The reasons are estimated")
    part, whole = both(client, first, edges[-1][0])
    assert facts(part) == facts(whole) and part.score == approx(whole.score, abs=0.1)
    assert part.notes[0].startswith("On the part that was read: the score is not above")
