"""A spec names a measure under comparison, as NAME or NAME:parameter=value,parameter=value."""

import time
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from graphsim import measures
from graphsim.arguments.parameters import check, name_and_settings
from graphsim.domain.kinds import Direction, Engine, Kind
from graphsim.engines.plan import all_lists
from graphsim.engines.restriction import Restriction
from graphsim.errors import UsageError
from graphsim.evaluate.results import Curve, Evaluation
from graphsim.graph.graph import Graph, View
from graphsim.graph.keys import keys_at
from graphsim.graph.matrices import Array
from graphsim.graph.top_k import TopK
from graphsim.measures import Measure
from graphsim.measures.defaults import REWRITER
from graphsim.runtime import progress

COMPARED_BY_DEFAULT = {
    Kind.CLICKS: [REWRITER.name, "pearson", "simrank", "evidence-simrank", "simrank++"],
    Kind.CITATIONS: [
        "cocitation", "coupling", "ecbc", "simrank:direction=in", "simrank", "extended-simrank",
        "pagesim", "extended-pagesim", "diffusion",
    ],
    Kind.ITEMS: ["conditional-probability", "gcp", "cosine", "rp3beta", "ease", "slim"],
    Kind.ITEM_LINKS: ["cosine", "jaccard", "simrank", "diffusion"],
}  # fmt: skip
TEXT_ALONE = "text-and-links:text_weight=1,popularity=0"
COMPARED_ON_HIDDEN_REFERENCES = [
    "coupling", TEXT_ALONE, "cocitation", "katz", "diffusion", "text-diffusion", "text-and-links",
]  # fmt: skip
_SAMPLES = 8
SAMPLE_LENGTH = 5
_THESIS_TOP_K, _HELD_OUT_TOP_K = 20, 100


@dataclass(frozen=True)
class MeasureSpec:
    label: str
    measure: Measure | None
    """It is None for gcp, which scores baskets."""
    direction: Direction | None = None
    engine: Engine = "auto"
    top_k: int = _THESIS_TOP_K
    depth: int = 2
    recent: bool = False
    min_rating: float | None = None
    """These two shape a user's basket, as they do in `recommend`."""

    @classmethod
    def parse(cls, text: str, kind: Kind, leaves_one_out: bool = True) -> "MeasureSpec":
        name, values = name_and_settings(text)
        recent = check("recent", values.pop("recent", False), bool)
        min_rating = check("min_rating", values.pop("min_rating", None), float | None, at_least=0)
        if kind is not Kind.ITEMS and (recent or min_rating is not None):
            raise UsageError(
                f"recent and min_rating are for users' items, not {kind}. "
                f"Take them out of {text!r}."
            )
        if name == "gcp" and kind is Kind.ITEMS and set(values) <= {"depth"}:
            if recent:
                raise UsageError(f"gcp weighs all items alike. Take recent out of {text!r}.")
            depth = check("depth", values.get("depth", 2), int, at_least=1)
            return cls(text, None, depth=depth, min_rating=min_rating)
        direction, engine = values.pop("direction", None), values.pop("engine", "auto")
        top_k = check("top_k", values.pop("top_k", None), int | None, at_least=1)
        measure = measures.create(name, **values)
        top_k = top_k or _usual_top_k(measure, kind, leaves_one_out)
        measure.orientation(kind, None, direction)
        engine = check("engine", engine, Engine)
        return cls(text, measure, direction, engine, top_k, recent=recent, min_rating=min_rating)

    @property
    def lists_results(self) -> bool:
        return bool(self.measure and self.measure.shape.target)

    def lists(
        self,
        graph: Graph,
        sources: Array,
        k: int,
        only: pl.Series | None = None,
        without_linked: bool = False,
    ) -> TopK:
        """Return lists of exactly k slots, maybe of `only` some keys."""
        assert self.measure is not None
        view = self.measure.view(graph, direction=self.direction).listing_only(only)
        plan = self.measure.for_lists_of(k).plan(view, self.engine, len(sources) / view.size)
        restriction = Restriction.of(view, without_linked)
        limited = replace(plan, prepare=lambda: restriction.applied_to(plan.prepare()))
        with progress.silenced():
            lists = all_lists(limited, view.size, k, sources, view.candidates)
        padding = (0, 0), (0, k - lists.scores.shape[1])
        return TopK(lists.sources, np.pad(lists.targets, padding), np.pad(lists.scores, padding))


def _usual_top_k(measure: Measure, kind: Kind, leaves_one_out: bool) -> int:
    if kind is not Kind.ITEMS:
        return measure.usual_top_k
    return max(measure.usual_top_k, _THESIS_TOP_K) if leaves_one_out else _HELD_OUT_TOP_K


def timed_lists(
    specs: list[MeasureSpec],
    graph: Graph,
    sources: Array,
    k: int,
    evaluation: Evaluation,
    only: pl.Series | None = None,
    without_linked: bool = False,
) -> dict[str, TopK]:
    lists = {}
    with progress.step("Computing", len(specs)) as advance:
        for spec in specs:
            start = time.perf_counter()
            lists[spec.label] = spec.lists(graph, sources, k, only, without_linked)
            evaluation.seconds[spec.label] = round(time.perf_counter() - start, 3)
            advance(1)
    return lists


def add_curve(evaluation: Evaluation, title: str, by_rank: dict[str, list[float]]) -> None:
    """Add a curve of each measure's value at the ranks n = 1, 2 and so on."""
    ranks = range(1, max(map(len, by_rank.values())) + 1)
    evaluation.curves.append(Curve(title, "n", list(map(float, ranks)), by_rank))


def sample(nodes: Array, most: int, random: np.random.Generator) -> Array:
    return np.sort(random.choice(nodes, most, replace=False)) if len(nodes) > most else nodes


def add_samples(
    evaluation: Evaluation,
    view: View,
    lists: dict[str, TopK],
    random: np.random.Generator,
    of_users: bool = False,
) -> None:
    sources = next(iter(lists.values())).sources
    names = view.neighbor_keys if of_users else view.keys
    for row in sample(np.arange(len(sources)), _SAMPLES, random):
        key = names[int(sources[row])]
        evaluation.samples[f"user {key}" if of_users else key] = {
            label: keys_at(view.keys, found.targets[row][found.scores[row] != 0][:SAMPLE_LENGTH])
            for label, found in lists.items()
        }
