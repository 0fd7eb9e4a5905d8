"""A plan is one priced way to compute a measure. This module picks a plan and runs it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any, Literal

import numpy as np

from graphsim.domain.kinds import Engine
from graphsim.engines.estimator import Estimator
from graphsim.errors import TooLargeError
from graphsim.graph.graph import BYTES_PER_EDGE
from graphsim.graph.matrices import Array
from graphsim.graph.top_k import TopK
from graphsim.runtime import machine
from graphsim.runtime.threads import for_each, in_order

QUICK_SECONDS = 45
"""`auto` takes the exact engine up to this estimate for one core, on any machine."""

Scorer = Callable[[TopK], None]
"""A scorer fills empty lists, each independently of the others. It can be pickled."""


@dataclass(frozen=True)
class Plan:
    """A plan is one way to compute a measure, priced before any work is done."""

    engine: Literal["exact", "fast"]
    memory: float
    """The bytes that it needs beyond the graph itself."""
    seconds: float
    """Its rough time on one core, which only ranks engines and stops hopeless jobs."""
    prepare: Callable[[], Scorer]
    advice: str = "Cut out a smaller graph with 'graphsim partition'"
    estimator: Estimator[Any] | None = None
    """A fitted measure's estimator, whose `scorer` is `prepare`."""


def kernel_scorer(kernel: Callable[..., None], *arguments: object) -> Scorer:
    """Make a scorer of a kernel whose last arguments are sources, targets and scores."""
    # By name: Numba pickles a kernel's code, and the receiver would compile it again.
    return partial(_call_kernel, kernel.__module__, kernel.__name__, arguments)


def _call_kernel(module: str, name: str, arguments: tuple[object, ...], lists: TopK) -> None:
    getattr(import_module(module), name)(*arguments, lists.sources, lists.targets, lists.scores)


def choose(plans: list[Plan], engine: Engine, what: str, edges: int, share: float) -> Plan:
    """Return the plan to run, or refuse. A user who names an engine accepts any duration."""
    budget, graph = machine.memory_budget(), BYTES_PER_EDGE * edges
    allowed = [plan for plan in plans if engine in ("auto", plan.engine)] or plans
    fitting = [plan for plan in allowed if graph + plan.memory <= budget]
    if not fitting:
        plan = min(allowed, key=lambda plan: plan.memory)
        advice = (
            "Use --engine fast" if len(allowed) < len(plans) and engine == "exact" else plan.advice
        )
        raise TooLargeError(
            f"{what} needs about {machine.format_size(graph + plan.memory)} with the graph and "
            f"the {plan.engine} engine, and {machine.format_size(budget)} is allowed. "
            f"{advice}, or raise GRAPHSIM_MAX_MEMORY."
        )
    quick = [plan for plan in fitting if plan.seconds <= QUICK_SECONDS]
    plan = quick[0] if quick else min(fitting, key=lambda plan: plan.seconds)
    hours = plan.seconds * share / machine.threads() / 3600
    if engine == "auto" and hours > 1:
        raise TooLargeError(
            f"{what} would take roughly {hours:,.0f} h on this machine. {plan.advice}, "
            f"or pass --engine {plan.engine} to run it anyway."
        )
    return plan


def spans(size: int, multiple_of: int = 1) -> list[tuple[int, int]]:
    """Cut range(size) into a few spans per thread."""
    length = -(-max(size, 1) // (4 * machine.threads() * multiple_of)) * multiple_of
    return [(low, min(low + length, size)) for low in range(0, size, length)]


def blocks(sources: Array, k: int = 1) -> list[Array]:
    """Cut sources into blocks: enough to share among threads, each with a bounded result."""
    length = int(np.clip(len(sources) // 32, 200, 32_768))
    length = max(1, min(length, 1_000_000 // k))
    sources = np.require(sources, np.int32, ["C", "W"])
    return [sources[low : low + length] for low in range(0, len(sources), length)]


def in_parts(lists: TopK) -> Iterator[TopK]:
    """Cut lists into views of a size that a scorer can work on with whole arrays."""
    return (lists[low : low + 5_000] for low in range(0, len(lists.sources), 5_000))


def score_block(scorer: Scorer, k: int, sources: Array) -> TopK:
    lists = TopK.empty(sources, k)
    scorer(lists)
    return lists


def score_blocks(scorer: Scorer, sources: Array, k: int) -> Iterator[TopK]:
    return in_order(lambda block: score_block(scorer, k, block), blocks(sources, k))


def list_length(k: int, candidates: int) -> int:
    return max(min(k, candidates), 1)


def all_lists(
    plan: Plan, nodes: int, k: int, sources: Array | None = None, candidates: int | None = None
) -> TopK:
    """Run a plan and keep its lists in memory. By default every other node is a candidate."""
    chosen = np.arange(nodes) if sources is None else sources
    length = list_length(k, nodes - 1 if candidates is None else candidates)
    lists, scorer = TopK.empty(chosen.astype(np.int32), length), plan.prepare()
    for_each(lambda span: scorer(lists[slice(*span)]), spans(len(chosen)))
    return lists


def _leave_empty(lists: TopK) -> None:
    """With no edges, every list is empty."""


NOTHING = Plan("exact", 0, 0, lambda: _leave_empty)
