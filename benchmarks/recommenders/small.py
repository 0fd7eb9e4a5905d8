"""graphsim's recommenders on ml-latest-small and groceries, and the options of a basket."""

import numpy as np
import polars as pl

from benchmarks.common import Inputs
from benchmarks.recommenders import data
from benchmarks.recommenders.tables import print_head, print_row, signed_lead
from graphsim.domain.kinds import Kind
from graphsim.evaluate import metrics, splits
from graphsim.evaluate.recommending import recommendations
from graphsim.evaluate.specs import MeasureSpec
from graphsim.evaluate.splits import Split
from graphsim.evaluate.top_n import Judged, judge
from graphsim.graph.choices import Choices
from graphsim.graph.matrices import entry_rows

K = 20
MEASURES = ("slim", "ease", "rp3beta", "cosine")
BASKETS = (
    "slim", "slim:recent=true", "slim:min_rating=3", "slim:min_rating=4",
    "slim:recent=true,min_rating=3",
)  # fmt: skip


def small_recommenders(inputs: Inputs) -> None:
    """Only slim tunes itself. The other measures have their defaults, as a user gets them."""
    movies = data.timed_movies(inputs)
    graph, groceries = movies.graph(), data.groceries(inputs)
    for name, whole in (("ml-latest-small", graph), ("groceries", groceries)):
        choices, random = Choices.of_graph(whole), np.random.default_rng(0)
        _measures(name, splits.at_random(whole, choices, 0.2, random))
    _baskets("ml-latest-small, one cut in time", splits.by_time(graph, movies, 0.2), K)
    # That cut leaves few users to judge. This split has them all, but others' futures leak.
    newest = splits.holding_out(graph, movies, _are_newest(movies))
    _baskets("ml-latest-small, each user's newest rating", newest, 10)


def _are_newest(choices: Choices) -> np.ndarray:
    """Mark one entry of each user. Among those of one moment, it is a random one."""
    entries = pl.DataFrame({"user": entry_rows(choices.weights), "time": choices.times})
    place = pl.col("time").rank("random", descending=True, seed=0).over("user")
    return entries.select(place == 1).to_series().to_numpy()


def _judged(title: str, split: Split, names: tuple[str, ...], k: int) -> dict[str, Judged]:
    print(f"\n{title}: {len(split.users):,} users, top_k 100.", *split.notes)
    specs = [MeasureSpec.parse(name, Kind.ITEMS, leaves_one_out=False) for name in names]
    found = recommendations(split, specs, split.users, k)
    return {one.label: judge(split, one.lists) for one in found}


def _measures(title: str, split: Split) -> None:
    judged = _judged(title, split, MEASURES, K)
    print_head(f"Recall@{K}", f"NDCG@{K}", "Coverage", "Popular share")
    for name, one in judged.items():
        means = metrics.estimate(one.recall), metrics.estimate(one.ndcg)
        print_row(name, *means, f"{one.coverage:.3f}", f"{one.popular_share:.3f}")
    slim, cells = judged.pop("slim"), []
    for figure in ("recall", "ndcg"):
        others = {name: getattr(one, figure) for name, one in judged.items()}
        best = max(others, key=lambda name: others[name].mean())
        cells.append(f"{signed_lead(getattr(slim, figure), others[best])}, {best}")
    print_row("slim minus the best other", *cells, "", "")


def _baskets(title: str, split: Split, k: int) -> None:
    judged = _judged(title, split, BASKETS, k)
    print_head(f"Recall@{k}", "Minus slim", f"NDCG@{k}", "Minus slim")
    for name, one in judged.items():
        cells = []
        for values, plain in ((one.recall, judged["slim"].recall), (one.ndcg, judged["slim"].ndcg)):
            lead = "" if name == "slim" else signed_lead(values, plain)
            cells += [metrics.estimate(values), lead]
        print_row(name, *cells)
