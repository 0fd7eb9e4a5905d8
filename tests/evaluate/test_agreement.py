"""Held-out agreement, on a case small enough to work out on paper, and its inputs."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support.samples import graph_of, means, shop_edges, write_csv

from graphsim.domain.kinds import Kind
from graphsim.errors import InputError, UsageError
from graphsim.evaluate.agreement import evaluate_agreement, split
from graphsim.evaluate.options import EvaluateOptions
from graphsim.evaluate.results import Evaluation
from graphsim.evaluate.specs import MeasureSpec

PAST = [("camera", "x", 7), ("camera", "y", 3), ("dslr", "x", 4), ("lens", "y", 2), ("tv", "z", 1)]
LATER = [
    ("camera", "x", 3), ("camera", "new", 7), ("dslr", "x", 1), ("lens", "new", 1),
    ("camrea", "x", 1), ("xylophone", "z", 1),
]  # fmt: skip
# camera → dslr agrees by exactly 0.3, and dslr → camera; camera → lens and lens → camera do not.
JACCARD = {
    "held-out precision": 2 / 4, "held-out coverage": 2 / 3, "mean score": 1 / 2,
    "frequent precision": 1 / 2, "frequent coverage": 1,
    "rare precision": 1 / 2, "rare coverage": 1 / 2,
}  # fmt: skip


def judged(graph, *names, later=None, **options):
    evaluation, specs = Evaluation("", ""), [MeasureSpec.parse(name, Kind.CLICKS) for name in names]
    evaluate_agreement(evaluation, graph, specs, EvaluateOptions(**options), later)
    return evaluation


def test_precision_and_coverage():
    evaluation = judged(
        graph_of("clicks", PAST), "jaccard", "intent", later=graph_of("clicks", LATER)
    )
    assert means(evaluation, "jaccard") == approx(JACCARD)
    unseen = [means(evaluation, "intent")[f"unseen {name}"] for name in ("precision", "coverage")]
    assert unseen == [1, 1 / 2]


def test_the_split_parts_every_click_and_hides_later_ones_from_the_past():
    graph = graph_of("clicks", shop_edges(0))
    graph = graph.reweighted(graph.weights.data, np.full(graph.weights.nnz, 0.07))
    past, later = split(graph, np.random.default_rng(0))
    assert past.weights.sum(axis=1).all() and len(past.source_keys) < len(graph.source_keys)
    kept = past.on_nodes(graph.source_keys, graph.target_keys)
    assert (kept.weights + later.weights != graph.weights).nnz == 0
    assert past.weights.sum() / graph.weights.sum() == approx(0.7, abs=0.02)
    assert kept.rates.multiply(graph.weights).toarray() == approx(kept.weights.toarray() / 10)


def test_calibration_and_seeds():
    graph = graph_of("clicks", shop_edges(0))
    evaluation = judged(graph, "intent", "common-neighbors")
    assert list(evaluation.calibration) == ["intent"]
    best = evaluation.calibration["intent"][-1]
    assert best.score > 0.9 and best.agreed == approx(best.score, abs=0.06)
    assert (evaluation.metrics[0].name, evaluation.metrics[0].winner) == (
        "held-out precision",
        "intent",
    )
    again, other = (judged(graph, "intent", "common-neighbors", seed=seed) for seed in (0, 1))
    assert again.metrics == evaluation.metrics != other.metrics


def test_later_clicks_from_a_file_or_a_graph(client, new_client):
    past, later = write_csv(PAST), write_csv([(a.upper(), b, n) for a, b, n in LATER])
    client.load_clicks(past)
    other = new_client()
    other.load_clicks(later)
    for source in ({"later": later}, {"later_graph": other.graph}):
        found = means(client.evaluate("jaccard", report="report.html", **source), "jaccard")
        assert {name: found[name] for name in JACCARD} == approx(JACCARD)
    assert "Calibration" in Path("report.html").read_text()
    for options, error, message in (
        ({"later": past}, UsageError, "have seen it"),
        ({"later": ""}, UsageError, "is empty"),
        ({"later_graph": client.graph}, UsageError, "another click graph"),
        ({"later": later, "later_graph": other.graph}, UsageError, "not both"),
        ({"later": write_csv([("a", "b")], ("x", "y"))}, InputError, "`later_graph`"),
        ({"later": write_csv([("other", "x", 1)])}, InputError, "No query"),
    ):
        with pytest.raises(error, match=message):
            client.evaluate("jaccard", **options)
