"""gcp skips the items that a bound rules out, and the best ones stay the same."""

import numpy as np
import pytest
from pytest import approx
from support import reference
from support.samples import graph_of, random_edges

from graphsim.engines.basket import best_items, gcp_scores, item_graph_rows
from graphsim.graph.graph import View


def test_the_best_items_equal_the_reference():
    edges = random_edges("items", 0, 25, 120, 600)
    view = View(graph_of("items", edges), compares_targets=True)
    baskets = [{item for user, item, _ in edges if user == who} for who in view.neighbor_keys]
    basket = np.arange(0, view.size, 17)
    chosen = view.keys.gather(basket).to_list()
    wanted = np.array(
        [0 if key in chosen else reference.gcp(baskets, chosen, key, 2) for key in view.keys]
    )
    declined = best_items(wanted, 2)
    wanted[declined] = 0

    together, counts = item_graph_rows(view, basket)
    scores = gcp_scores(together.toarray(), counts, basket, 2, 5, declined)
    best = best_items(scores, 5)
    assert best.tolist() == best_items(wanted, 5).tolist()
    assert scores[best] == approx(wanted[best])
    assert np.count_nonzero(scores) < np.count_nonzero(wanted)


@pytest.mark.parametrize("unit", [1, 0.37, 3000], ids=["whole", "fractional", "huge"])
@pytest.mark.parametrize("best", [1, 10, 50, 1000])
def test_skipping_changes_no_list_whatever_the_counts(unit, best):
    random = np.random.default_rng(best)
    for size in (2, 3, 10, 40):
        links = np.triu(random.poisson(random.random(300) * 2, (300, 300)), 1) * unit
        links += links.T
        links[0] = links[:, 0] = 0
        basket = np.append(0, random.choice(range(1, 300), size - 1, replace=False))
        rows = links[basket], links[basket].sum(axis=1), basket
        every, leading = gcp_scores(*rows, 2), gcp_scores(*rows, 2, best)
        wanted = best_items(every, best)
        assert best_items(leading, best).tolist() == wanted.tolist()
        assert leading[wanted].tolist() == every[wanted].tolist()


def test_ties_beyond_the_first_batch_go_to_the_smaller_key():
    scores = gcp_scores(np.ones((3, 500)), np.ones(3), np.arange(3), 2, 4)
    assert best_items(scores, 4).tolist() == [3, 4, 5, 6]
