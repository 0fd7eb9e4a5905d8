"""Held-out agreement: compute on past clicks, and ask whether later ones bear the rewrites out."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from graphsim.engines.holdout import AGREEMENT, FREQUENT, agree, kept_clicks, whole_clicks
from graphsim.errors import InputError
from graphsim.evaluate import metrics
from graphsim.evaluate.options import EvaluateOptions
from graphsim.evaluate.results import CalibrationBin, Evaluation, Metric
from graphsim.evaluate.specs import MeasureSpec, sample
from graphsim.graph.graph import Graph
from graphsim.graph.keys import nodes_of, positions
from graphsim.graph.matrices import Array, Matrix, degrees, row_shares
from graphsim.measures.defaults import REWRITER
from graphsim.runtime import progress

PAST = 0.7
_BINS = 10
_LEAST_PAIRS_IN_BIN = 10


@dataclass(frozen=True)
class Judged:
    """It holds one measure's lists, with a row for each query and a column for each slot."""

    scores: Array
    agrees: Array

    def __getitem__(self, queries: Array) -> "Judged":
        return Judged(self.scores[queries], self.agrees[queries])


def split(graph: Graph, random: np.random.Generator) -> tuple[Graph, Graph]:
    """Split the clicks at random into past and later ones. The past has only its own nodes."""
    clicks = whole_clicks(graph.weights)
    kept = kept_clicks(clicks, PAST, random)
    rates = graph.logged_rates
    if rates is not None:  # as if the impressions had been sampled in the same way
        rates = np.minimum(rates * kept / (PAST * clicks.data), 1)
    past = graph.reweighted(kept, rates)
    past = past.on_nodes(
        past.source_keys.filter(degrees(past.weights) > 0),
        past.target_keys.filter(past.weights.sum(axis=0) > 0),
    )
    return past, graph.reweighted(clicks.data - kept)


def evaluate_agreement(
    evaluation: Evaluation,
    graph: Graph,
    specs: list[MeasureSpec],
    options: EvaluateOptions,
    later: Graph | None = None,
) -> None:
    random, is_given = np.random.default_rng(options.seed), later is not None
    past, later = split(graph, random) if later is None else (graph, later)
    asked = later.source_keys.filter(degrees(later.weights) > 0)
    known = sample(nodes_of(past.source_keys, asked), options.most_cases, random)
    if not len(known):
        if is_given:
            raise InputError("No query of the later clicks is in the graph. Check its columns.")
        evaluation.notes.append("No query has clicks in both parts, so none could be held out.")
        return
    unseen = asked.filter(positions(past.source_keys, asked).is_null())
    unseen = unseen.gather(sample(np.arange(len(unseen)), options.most_cases, random))
    with progress.step("Judging on later clicks", len(specs)) as advance:
        stored, suggested = {}, {}
        for spec in specs:
            stored[spec.label] = _judge(spec, past, later, known, spec.top_k)
            if len(unseen) and spec.measure and spec.measure.scores_unlinked:
                wider = past.with_sources(unseen)
                nodes = nodes_of(wider.source_keys, unseen)
                suggested[spec.label] = _judge(spec, wider, later, nodes, 1)
            advance(1)
    is_frequent = past.weights.sum(axis=1)[known] >= FREQUENT
    _add_metrics(evaluation, stored, is_frequent, suggested)
    evaluation.calibration = {
        label: _calibration(found) for label, found in stored.items() if _has_chances(found)
    }
    how = "the later clicks given" if is_given else f"a random {1 - PAST:.0%} of the clicks"
    evaluation.notes += [
        f"Judged on {how}. A pair agrees when the query's later clicks overlap the rewrite's past "
        f"ones by {AGREEMENT:.0%}. Precision is over stored pairs; coverage is the share of "
        "queries with a pair that agrees.",
        f"{len(known):,} queries have clicks in both parts; {is_frequent.sum():,} are frequent, "
        f"with {FREQUENT} past clicks or more.",
    ]
    if suggested:
        evaluation.notes.append(
            f"{len(unseen):,} unseen queries have only later clicks. {REWRITER.name} and "
            "text-diffusion are judged by their first suggestion for each."
        )


def _judge(spec: MeasureSpec, past: Graph, later: Graph, queries: Array, k: int) -> Judged:
    lists = spec.lists(past, queries, k)
    rows, slots = np.nonzero(lists.scores)
    agrees = np.zeros(lists.scores.shape, bool)
    agrees[rows, slots] = agree(
        _shares_on(later, past), row_shares(past.weights), queries[rows], lists.targets[rows, slots]
    )
    return Judged(lists.scores, agrees)


def _shares_on(later: Graph, past: Graph) -> Matrix:
    """Shares come first, so a click on a document that the past lacks counts against a pair."""
    shares = later.reweighted(row_shares(later.weights).data)
    return shares.on_nodes(past.source_keys, past.target_keys).weights


def _add_metrics(
    evaluation: Evaluation,
    stored: dict[str, Judged],
    is_frequent: Array,
    suggested: dict[str, Judged],
) -> None:
    def only(queries: Array) -> dict[str, Judged]:
        return {label: found[queries] for label, found in stored.items()}

    sections = {
        "Held-out agreement": [*_metrics("held-out", stored), _mean_score(stored)],
        "Frequent and rare queries": [
            *_metrics("frequent", only(is_frequent)),
            *_metrics("rare", only(~is_frequent)),
        ],
        "Unseen queries": _metrics("unseen", suggested),
    }
    for section, found in sections.items():
        evaluation.metrics += [replace(m, section=section) for m in found if m.estimates]


def _metrics(prefix: str, judged: dict[str, Judged]) -> list[Metric]:
    agreeing = {label: found.agrees.sum(axis=1) for label, found in judged.items()}
    return [
        metrics.compare_shares(f"{prefix} precision", agreeing, _lengths(judged)),
        metrics.compare(f"{prefix} coverage", {label: n > 0 for label, n in agreeing.items()}),
    ]


def _mean_score(judged: dict[str, Judged]) -> Metric:
    """The mean score is shown beside the precision. Higher is not better, so no measure wins."""
    chances = {label: found for label, found in judged.items() if _has_chances(found)}
    totals = {label: found.scores.sum(axis=1) for label, found in chances.items()}
    metric = metrics.compare_shares("mean score", totals, _lengths(chances))
    return replace(metric, winner=None, leads={})


def _lengths(judged: dict[str, Judged]) -> dict[str, Array]:
    return {label: (found.scores > 0).sum(axis=1) for label, found in judged.items()}


def _has_chances(found: Judged) -> bool:
    return bool(0 < found.scores.max() <= 1)


def _calibration(found: Judged) -> list[CalibrationBin]:
    listed = found.scores > 0
    pairs = pl.DataFrame({"score": found.scores[listed], "agreed": found.agrees[listed]})
    tenth = (pl.col("score") * _BINS).floor().clip(upper_bound=_BINS - 1)
    bins = pairs.group_by(tenth=tenth).agg(pl.mean("score", "agreed"), pairs=pl.len())
    bins = bins.filter(pl.col("pairs") >= _LEAST_PAIRS_IN_BIN).sort("tenth").drop("tenth")
    return [CalibrationBin(**row) for row in bins.to_dicts()]
