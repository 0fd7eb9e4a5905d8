"""Derive the constants in graphsim/engines/prices.py again, from runs on one thread.

Each plan's estimate is linear in the prices. Plans of many measures are run on several graphs,
and the prices are fitted so that estimates and outcomes differ by the smallest factors.
"""

import logging
import os
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from unittest import mock

import numpy as np
from scipy.optimize import least_squares
from threadpoolctl import threadpool_limits

from benchmarks.common import Inputs, timed
from benchmarks.scoring import warm_up_graph
from graphsim import measures
from graphsim.engines import prices as constants
from graphsim.engines.plan import Plan, score_blocks
from graphsim.graph.graph import Graph, View
from graphsim.graph.matrices import Array
from graphsim.measures import Measure

# The others share these ones' plans.
MEASURES = (
    "jaccard", "pearson", "katz", "diffusion", "pagesim", "ease", "simrank", "extended-simrank",
    "matchsim", "cohits", "coregu", "text-diffusion", "intent", "preferential-attachment",
    "minkowski", "max-flow", "companion", "slim",
)  # fmt: skip
SHORTEST, LONGEST = 0.02, 12
"""A plan is run if its estimate is between these seconds."""
LEAST_BYTES = 2**20
PULL = 0.2
"""Towards the price in force, which decides where the runs cannot tell two prices apart."""


@dataclass(frozen=True, eq=False)
class Case:
    label: str
    measure: Measure
    view: View
    place: int

    def plan(self) -> Plan:
        return self.measure.plans(self.view)[self.place]

    def run(self) -> None:
        scorer = self.plan().prepare()
        for _ in score_blocks(scorer, np.arange(self.view.size), self.measure.usual_top_k):
            pass


def _cases(graphs: dict[str, Graph]) -> Iterator[Case]:
    for measure in map(measures.create, MEASURES):
        for name, graph in graphs.items():
            if graph.kind not in measure.kinds or (measure.name == "ease" and name == "sub5"):
                continue
            view = measure.view(graph)
            for place, plan in enumerate(measure.plans(view)):
                if SHORTEST < plan.seconds < LONGEST:
                    Case("", measure, measure.view(warm_up_graph(graph.kind)), place).run()
                    yield Case(f"{measure.name}, {plan.engine}, {name}", measure, view, place)


def _peak_bytes(case: Case) -> float:
    """Of what NumPy and Numba allocate. Polars' memory is not seen."""
    tracemalloc.start()
    case.run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _part(estimate: Callable[[Plan], float], case: Case, price: str) -> float:
    """How much of the estimate is due to one price, by a small change in it."""
    before = estimate(case.plan())
    with mock.patch.object(constants, price, getattr(constants, price) * 1.001):
        return (estimate(case.plan()) - before) * 1000


def _fit(suffix: str, estimate: Callable[[Plan], float], outcomes: dict[Case, float]) -> None:
    names = [name for name in vars(constants) if name.endswith(suffix)]
    parts = np.array([list(map(partial(_part, estimate, case), names)) for case in outcomes])
    actual = np.array(list(outcomes.values()))

    def misfit(log_factors: Array) -> Array:
        return np.append(np.log(parts @ np.exp(log_factors) / actual), PULL * log_factors)

    factors = np.exp(least_squares(misfit, np.zeros(len(names))).x)
    shares = parts / parts.sum(axis=1, keepdims=True)
    print(f"\n{'Price':<28}{'in force':>10}{'derived':>10}{'factor':>8}  runs that it leads")
    for name, factor, runs in zip(names, factors, (shares > 0.25).sum(axis=0), strict=True):
        price = getattr(constants, name)
        print(f"{name:<28}{price:>10.2g}{price * factor:>10.2g}{factor:>8.1f}  {runs}")
    for label, estimates in (("in force", parts.sum(axis=1)), ("derived", parts @ factors)):
        ratios = actual / estimates
        within = np.count_nonzero(np.abs(np.log(ratios)) <= np.log(3))
        print(
            f"Outcome over estimate, {label}: median {np.median(ratios):.2f}, {ratios.min():.2f} "
            f"to {ratios.max():.1f}; within a factor of 3 in {within} of {len(ratios)} runs"
        )


def prices(inputs: Inputs) -> None:
    os.environ["GRAPHSIM_THREADS"] = "1"
    logging.getLogger("graphsim").setLevel(logging.ERROR)  # that some graphs have no texts
    graphs = {size: inputs.clicks(size) for size in ("tiny", "small", "sub5")}
    graphs |= {"Cora": inputs.cora(), "wiki-vote": inputs.wiki_vote(), "movies": inputs.movies()}
    seconds, memory = {}, {}
    with threadpool_limits(1):
        for case in _cases(graphs):
            plan, seconds[case], peak = case.plan(), timed(case.run)[0], _peak_bytes(case)
            if plan.memory > LEAST_BYTES:
                memory[case] = peak
            print(
                f"{case.label:<46}{seconds[case]:6.2f} s of {plan.seconds:5.2f} estimated; "
                f"{peak / 2**20:5.0f} MB of {plan.memory / 2**20:4.0f}",
                flush=True,
            )
    _fit("_SECONDS", attrgetter("seconds"), seconds)
    _fit("_BYTES", attrgetter("memory"), memory)


BENCHMARKS = (prices,)
