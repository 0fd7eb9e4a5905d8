"""What every registered measure must do, on every kind, side and direction that it accepts."""

import pickle
import random

import numpy as np
import pytest
from support import reference
from support.samples import graph_of, lists_of, random_edges

from graphsim import measures
from graphsim.domain.kinds import Kind
from graphsim.engines.plan import all_lists, score_block
from graphsim.errors import UsageError

VARIANTS = {
    "simrank": [{"iterations": k} for k in (1, 2, 3, 4)] + [{"decay": 0.6, "other_decay": 0.9}],
    "evidence-simrank": [{"evidence": "exponential", "evidence_floor": 0}],
    "simrank++": [{"evidence_mode": "recursive"}, {"evidence_mode": "recursive", "iterations": 3}],
    "extended-simrank": [{"iterations": 2, "decay": 0.5}],
    "matchsim": [
        {"matching": "approximate", "iterations": 4},
        {"max_neighbors": 2, "iterations": 3},
    ],
    "ecbc": [{"alpha": 0}, {"alpha": 0.8}],
    "tversky": [{"alpha": 0.2, "beta": 1.5}],
    "cosine": [{"weighted": True}, {"weighted": False}],
    "rp3beta": [{"alpha": 0.7, "beta": 0.2}],
    "ease": [{"regularization": 2}],
    "slim": [
        {"regularization": 0.1, "user_damping": 0.6, "item_damping": 0.2},
        {"regularization": 0.5, "candidates": 2},
    ],
    "pagesim": [{"basic": True}, {"radius": 5, "decay": 1}],
    "intent": [{"confidence": 0.2}],
    "text-diffusion": [{"hops": 1, "terms": 1000}, {"hops": 3, "terms": 6, "spread": 0.4}],
    "text-and-links": [{"text_weight": 0, "popularity": 1}],
    "cohits": [{"max_nodes": 22}],
    "coregu": [{"lambda_r": 1, "mu_alpha": 0.6}, {"max_nodes": 22}],
    "rooted-pagerank": [{"restart": 0.6}],
    "commute-time": [{"normalized": True, "radius": 4}],
    "max-flow": [{"radius": 4, "max_nodes": 9}],
    "companion": [{"radius": 3, "max_nodes": 6, "iterations": 2}],
    "preferential-attachment": [{"radius": 1}, {"radius": 5}],
    "minkowski": [{"p": 1.5, "weighted": True, "radius": 4}, {"chebyshev": True, "weighted": True}],
}
SHAPES = {
    "empty": [],
    "one node": [("a", "a", 1)],
    "disconnected": [("a", "x", 1), ("b", "x", 2), ("c", "y", 1), ("d", "y", 3), ("e", "z", 1)],
    "cyclic": [
        ("a", "b", 1),
        ("b", "c", 1),
        ("c", "d", 1),
        ("a", "d", 1),
        ("c", "e", 1),
        ("d", "e", 1),
    ],
    "dangling": [
        ("a", "b", 1),
        ("a", "c", 1),
        ("b", "d", 1),
        ("c", "d", 1),
        ("d", "e", 1),
        ("f", "e", 0),
    ],
}
CYCLE = [("a", "b", 1), ("b", "c", 1), ("c", "a", 1), ("c", "d", 1), ("d", "a", 1), ("b", "a", 1)]


def orientations(measure):
    for kind in sorted(measure.kinds):
        if kind is Kind.CITATIONS:
            yield from ((kind, None, direction) for direction in measure.directions)
        else:
            sides = [measure.shape.source] if measure.shape.source else dict.fromkeys(kind.sides)
            yield from ((kind, side, None) for side in sides)


def cases(with_variants):
    for name in measures.names():
        variants = VARIANTS.get(name, []) if with_variants else []
        for parameters in [{}, *variants]:
            measure = measures.create(name, **parameters)
            for kind, side, direction in orientations(measure):
                if kind.two_sided or "other_decay" not in parameters:
                    label = f"{name}-{kind}-{side or direction}-{parameters or ''}"
                    marks = [pytest.mark.lengthy] if parameters else []
                    yield pytest.param(measure, kind, side, direction, id=label, marks=marks)


def every(with_variants=False):
    return pytest.mark.parametrize(
        ("measure", "kind", "side", "direction"), list(cases(with_variants))
    )


def assert_as_defined(measure, kind, edges, side, direction, engine="auto", tolerance=2e-6):
    found = lists_of(measure, graph_of(kind, edges), side=side, direction=direction, engine=engine)
    wanted = reference.scores(measure, kind, edges, *measure.orientation(kind, side, direction))
    scores = {(a, b): score for a, b, score, _ in found}
    assert len(scores) == len(found) and set(scores) <= set(wanted)
    assert all(score > 0 for score in scores.values())
    assert {pair: scores.get(pair, 0) for pair in wanted} == pytest.approx(
        {pair: max(score, 0) for pair, score in wanted.items()}, abs=tolerance
    )
    assert found == sorted(found, key=lambda row: (row[0], -row[2], row[1]))


@every(with_variants=True)
def test_equals_the_reference_on_random_graphs(measure, kind, side, direction):
    has_text = isinstance(measure, measures.CoHITS | measures.CoRegu)
    for seed in range(2):
        edges = random_edges(kind, seed, *((24, 16, 50) if has_text else (10, 7, 19)))
        assert_as_defined(measure, kind, edges, side, direction)


@pytest.mark.lengthy
@every()
def test_equals_the_reference_on_odd_shapes(measure, kind, side, direction):
    cycles = [CYCLE] if kind is Kind.CITATIONS else []
    for edges in [*SHAPES.values(), *cycles]:
        named = [
            (f"q{a}", f"q{b}", min(w, 1) if kind is Kind.CITATIONS else w) for a, b, w in edges
        ]
        assert_as_defined(measure, kind, named, side, direction)


@pytest.mark.lengthy
@every()
def test_row_order_and_threads_change_nothing(measure, kind, side, direction, monkeypatch):
    edges = random_edges(kind, 5, 150, 90, 330)
    results = []
    for threads in ("1", "3"):
        monkeypatch.setenv("GRAPHSIM_THREADS", threads)
        random.Random(threads).shuffle(edges)
        graph = graph_of(kind, edges)
        results.append([lists_of(measure, graph, 5, side, direction, e) for e in ("exact", "fast")])
    assert results[0] == results[1]
    assert results[0][0]


@pytest.mark.lengthy
@every()
def test_a_short_list_is_the_start_of_a_long_one(measure, kind, side, direction):
    # Twins tie with each other everywhere, and one hub is long enough to be cut short.
    twins = [(f"twin {at:02}", "t000" if kind.two_sided else "n000", 1) for at in range(80)]
    graph = graph_of(kind, [*random_edges(kind, 3), *twins])
    full = lists_of(measure, graph, 10_000, side, direction)
    assert lists_of(measure, graph, 3, side, direction) == [row for row in full if row[3] <= 3]


@pytest.mark.lengthy
@pytest.mark.parametrize("name", measures.names())
@pytest.mark.parametrize("engine", ["exact", "fast"])
def test_a_scorer_survives_the_trip_to_another_machine(name, engine):
    measure = measures.create(name)
    kind = min(measure.kinds)
    view = measure.view(graph_of(kind, random_edges(kind, 1)))
    plan = measure.plan(view, engine)
    copy = pickle.loads(pickle.dumps(plan.prepare()))
    lists = score_block(copy, 3, np.arange(view.size, dtype=np.int32))
    keys = view.keys, view.members.keys
    assert lists.edges(*keys).equals(all_lists(plan, view.size, 3).edges(*keys))


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("matchsim", {"iterations": 4}),
        ("matchsim", {"iterations": 4, "matching": "approximate"}),
        ("simrank++", {"iterations": 5, "evidence_mode": "recursive"}),
        ("evidence-simrank", {"iterations": 3}),
        ("extended-simrank", {"iterations": 5}),
    ],
)
def test_pruned_rows_are_exact_while_nothing_is_pruned(name, parameters):
    measure = measures.create(name, **parameters)
    for kind, side, direction in orientations(measure):
        assert_as_defined(measure, kind, random_edges(kind, 7), side, direction, engine="fast")


@pytest.mark.parametrize(
    "name",
    [
        "simrank",
        "evidence-simrank",
        "simrank++",
        "diffusion",
        "rooted-pagerank",
        "intent",
        "boosts",
        "text-diffusion",
        "text-and-links",
    ],
)
def test_the_fast_engines_are_close_on_small_graphs(name):
    measure = measures.create(name)
    for kind, side, direction in orientations(measure):
        for edges in (random_edges(kind, 2), SHAPES["dangling"], SHAPES["disconnected"]):
            assert_as_defined(measure, kind, edges, side, direction, "fast", tolerance=0.04)


def test_a_measure_without_meaning_names_those_that_have_one():
    with pytest.raises(UsageError, match=r"only on citations\. These do: .*simrank\+\+"):
        measures.Cocitation().orientation(Kind.CLICKS)


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("simrank", {"decay": 1}, "`decay` is 1. It must be above 0 and below 1"),
        ("simrank", {"decay": float("nan")}, "`decay` is nan"),
        ("simrank", {"iterations": 2.5}, "whole number"),
        ("simrank", {"decai": 0.5}, "Did you mean 'decay'"),
        ("simrank++", {"evidence": "linear"}, "geometric, exponential"),
        ("cohits", {"language": "englsh"}, "Did you mean 'english'"),
        ("simrnk", {}, "Did you mean 'simrank'"),
        ("gcp", {}, "`recommend"),
    ],
)
def test_bad_parameters_name_the_keyword_and_the_range(name, parameters, message):
    with pytest.raises(UsageError, match=message):
        measures.create(name, **parameters)
