"""graphsim's recommenders and their peers on Gowalla's given split."""

from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.common import Inputs, timed
from benchmarks.recommenders import data
from benchmarks.recommenders.peers import PEERS, Peer
from benchmarks.recommenders.search import Search, Settings
from benchmarks.recommenders.tables import print_head, print_row, signed_lead
from benchmarks.scoring import warm_up_graph
from graphsim.domain.kinds import Kind
from graphsim.engines.plan import all_lists
from graphsim.evaluate import metrics, splits
from graphsim.evaluate.recommending import MOST_POPULAR, Recommender, from_lists, most_popular
from graphsim.evaluate.specs import sample
from graphsim.evaluate.splits import Split
from graphsim.evaluate.top_n import Judged, judge, popular_items
from graphsim.graph.choices import Choices
from graphsim.graph.graph import Graph
from graphsim.graph.matrices import Array
from graphsim.measures import SLIM, Cosine, Measure
from graphsim.runtime import machine

K = 20
OWN = {"slim": (SLIM(), 100), "slim, top_k 10": (SLIM(), 10), "cosine": (Cosine(), 100)}
VALIDATION_USERS = 10_000


def recommenders(inputs: Inputs) -> None:
    """Each is tuned on the training file alone, and judged once on the test file."""
    side_by_side(data.gowalla(inputs, "train"), data.gowalla(inputs, "test"))


def side_by_side(training: Graph, test: Graph) -> None:
    choices, random = Choices.of_graph(training), np.random.default_rng(0)
    split = splits.given(training, choices, test)
    validation = splits.at_random(training, choices, 0.1, random)
    users = sample(validation.users, VALIDATION_USERS, random)
    print(*split.notes, f"Each recommender has {machine.threads()} threads.")
    print(f"Peers are tuned by NDCG@{K} on a tenth of the training data, for {len(users):,} users.")
    print_head(
        f"Recall@{K}", f"NDCG@{K}", "Coverage", "Popular share", "Chosen", "Search", "Final fit"
    )
    _final_row(MOST_POPULAR, split, partial(most_popular, training))
    own = {name: _own_row(name, split, *OWN[name]) for name in OWN}
    remarks = []
    for peer in PEERS:
        peer.fit(warm_up_graph(Kind.ITEMS), **peer.grid.start)
        search = Search(peer.grid, partial(_quality, peer, validation, users))
        seconds, best = timed(search.best)
        chosen = ", ".join(f"{name} {value}" for name, value in best.items())
        effort = f"{seconds:.0f} s, {search.fits} fits"
        judged = _final_row(peer.name, split, partial(peer.fit, training, **best), chosen, effort)
        remarks.append(
            f"slim minus {peer.name}: Recall {signed_lead(own['slim'].recall, judged.recall)}, "
            f"NDCG {signed_lead(own['slim'].ndcg, judged.ndcg)}"
        )
        remarks += [
            f"Warning: {name} {best[name]} lies at the edge of the grid of {peer.name}."
            for name in peer.grid.at_an_edge(best)
        ]
    print("", *remarks, sep="\n")


def _quality(peer: Peer, validation: Split, users: Array, settings: Settings) -> float:
    recommend = peer.fit(validation.graph, **settings)
    return judge(validation, recommend(validation.choices.baskets(), users, K)).ndcg.mean()


def _own_row(name: str, split: Split, measure: Measure, top_k: int) -> Judged:
    measure.top_k(warm_up_graph(Kind.ITEMS).weights, kind="items")
    view = measure.view(split.graph)
    plan = measure.for_lists_of(top_k).plan(view)

    def fit() -> Recommender:
        lists = all_lists(plan, view.size, top_k).matrix(view.size)
        return from_lists(lists, popular_items(split.graph))

    if plan.estimator is None:
        return _final_row(name, split, fit)
    seconds, model = timed(lambda: plan.estimator.model)  # the plan keeps it for the final fit
    return _final_row(name, split, fit, str(model).partition(";")[0], f"{seconds:.0f} s")


def _final_row(
    name: str, split: Split, fit: Callable[[], Recommender], chosen: str = "", search: str = ""
) -> Judged:
    seconds, recommend = timed(fit)
    judged = judge(split, recommend(split.choices.baskets(), split.users, K))
    means = (metrics.estimate(judged.recall), metrics.estimate(judged.ndcg))
    shares = f"{judged.coverage:.3f}", f"{judged.popular_share:.3f}"
    print_row(name, *means, *shares, chosen, search, f"{seconds:.1f} s")
    return judged
