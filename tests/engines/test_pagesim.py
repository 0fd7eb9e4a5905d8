"""PageSim where features reach most nodes, and so are compared on dense arrays."""

import pickle

import numpy as np
import pytest
from pytest import approx
from support import reference
from support.samples import graph_of, lists_of, random_edges, scores_of

from graphsim.domain.kinds import Kind
from graphsim.engines import pagesim
from graphsim.engines.plan import all_lists, score_block
from graphsim.kernels.minima import add_minima
from graphsim.measures import ExtendedPageSim, PageSim

# A well-linked core, with papers that only cite, are only cited, stand apart or have no link.
EDGES = [
    *random_edges("citations", 0, 36, 36, 170),
    *[("citing", "n001", 1), ("n002", "cited", 1), ("a", "b", 1), ("alone", "alone", 1)],
]


@pytest.fixture
def only_dense(monkeypatch):
    monkeypatch.delattr(pagesim, "fuzzy_jaccard_scorer")


@pytest.mark.parametrize(
    ("measure", "direction"),
    [
        (PageSim(), "in"),
        (PageSim(basic=True), "out"),
        (PageSim(decay=1, radius=2), "both"),
        (ExtendedPageSim(), "both"),
        (ExtendedPageSim(basic=True), "both"),
    ],
)
def test_equals_the_reference(measure, direction, only_dense):
    found = scores_of(measure, graph_of("citations", EDGES), direction=direction)
    wanted = reference.scores(measure, Kind.CITATIONS, EDGES, "papers", direction)
    assert found == approx({pair: score for pair, score in wanted.items() if score}, abs=2e-6)


def test_a_source_scores_alike_in_any_block_and_on_another_machine(only_dense):
    measure, graph = ExtendedPageSim(), graph_of("citations", EDGES)
    view = measure.view(graph)
    together = all_lists(measure.plan(view), view.size, 5)
    copy = pickle.loads(pickle.dumps(measure.plan(view).prepare()))
    for source in range(view.size):
        alone = score_block(copy, 5, np.array([source], np.int32))
        assert alone.targets[0].tolist() == together.targets[source].tolist()
        assert alone.scores[0].tolist() == together.scores[source].tolist()


def test_many_walks_that_reach_few_nodes_stay_sparse(monkeypatch):
    monkeypatch.delattr(pagesim, "dense_scorer")
    cliques = [(f"{at} {a}", f"{at} {b}") for at in range(30) for a in range(8) for b in range(8)]
    assert len(lists_of(PageSim(), graph_of("citations", cliques))) == 30 * 8 * 7


def test_minima_add_up_across_tiles():
    random = np.random.default_rng(0)
    own, values = (random.random(shape).clip(0.4) - 0.4 for shape in ((5, 150), (150, 1100)))
    totals = np.zeros((5, 1100))
    add_minima(own, values, totals)
    np.testing.assert_allclose(totals, np.minimum(own[:, :, None], values).sum(axis=1))
