"""Decide what a run must do, from records alone. Nothing here touches the database."""

from dataclasses import dataclass, replace

import polars as pl

from graphsim.errors import NotFoundError, UsageError
from graphsim.jobs.compute.options import REFRESH_TOLERANCE, ComputeOptions, settings_of, to_json
from graphsim.measures.base import FittedMeasure, Measure
from graphsim.store.catalog import UNFINISHED, GraphRecord, LoadRecord, ResultRecord
from graphsim.store.journal import Changes
from graphsim.store.result_choice import why_unfinished
from graphsim.text.words import with_noun


@dataclass(frozen=True)
class RunPlan:
    """It says which lists a run computes, why, and what becomes of the result's record."""

    measure: Measure
    options: ComputeOptions
    reason: str
    before: ResultRecord | None
    during: ResultRecord
    after: ResultRecord
    """These are the result's record now, after a run that dies, and after one that finishes."""
    tolerance: float | None
    """None lets the engine choose the tolerance."""
    keys: list[str] | None = None
    """If set, only these nodes' lists are computed."""
    near: pl.DataFrame | None = None
    """If set, only the lists within two links of these pairs are computed."""

    @property
    def is_whole(self) -> bool:
        return self.keys is None and self.near is None

    def tolerance_on(self, engine: str) -> float:
        if self.tolerance is not None:
            return self.tolerance
        return REFRESH_TOLERANCE if engine == "fast" else 0.0

    def description(self, engine: str) -> str:
        scope = "chosen lists" if self.keys is not None else "lists near the changes"
        tolerance = self.tolerance_on(engine)
        closeness = f"within {100 * tolerance:.3g}%" if tolerance else "no tolerance"
        return f"{'all lists' if self.is_whole else scope}, {closeness}"


def plan_compute(
    graph: GraphRecord,
    before: ResultRecord | None,
    measure: Measure,
    options: ComputeOptions,
    keys: list[str] | None = None,
) -> RunPlan:
    """Plan all lists, or those of `keys`. The other lists then stay as they are, stale or not."""
    measure = measure.for_lists_of(options.top_k or measure.usual_top_k)
    if before and before.target_side != measure.shape.target:
        raise UsageError(
            f"{before.name!r} is stored with lists of {before.shape.members}, which "
            f"{measure.name} cannot replace. Pass another --name, or drop that result first."
        )
    if before and before.only and keys and not before.is_finished:
        # Any of its chosen lists may be missing, so this run finishes them all.
        if not _is_within(before.only, keys):
            _check_can_add_to(before, measure, options)
        keys = sorted({*before.only, *keys})
    after = replace(_current_record(graph, measure, options), only=keys)
    during = replace(after, revision=UNFINISHED, writing=True)
    if before and keys is not None and not _is_within(before.only, keys):
        _check_can_add_to(before, measure, options)
        only = None if before.only is None else sorted({*before.only, *keys})
        after = replace(before, only=only, error=None)
        revision = before.revision if _is_within(keys, before.only) else UNFINISHED
        during = replace(before, only=only, revision=revision, writing=True)
    elif before and before.is_finished and _repeats(before, measure, options, keys):
        # Every list is there and stays there, so readers can go on.
        during = replace(before, options=after.options, writing=True, recomputing=True)
    tolerance = options.tolerance or 0.0
    return RunPlan(measure, options, "compute was run", before, during, after, tolerance, keys)


def plan_refresh(
    graph: GraphRecord, result: ResultRecord, changes: Changes, tolerance: float | None = None
) -> RunPlan:
    """Bring a stored result up to date. A given tolerance overrides the result's own."""
    measure, options = settings_of(result)
    tolerance = _tolerance(result, measure, options, tolerance)
    is_renewed = result.recomputing or result.has_old_rules
    keeps_model = not is_renewed and not any(
        load.mode == "replace" or load.removal_reason == "unloaded" for load in changes.loads
    )
    after = replace(
        _current_record(graph, measure, options),
        only=result.only,
        model=result.model if keeps_model else None,
    )
    reasons = _news(graph, result, changes.loads)
    is_limited = measure.local and result.only is None
    if is_limited and (obstacle := _why_not_nearby(graph, result, changes, tolerance)):
        reasons, is_limited = [*reasons, obstacle], False
    return RunPlan(
        measure,
        options,
        "; ".join(reasons),
        before=result,
        during=replace(result, writing=True),
        after=after,
        tolerance=tolerance,
        keys=result.only,
        near=changes.pairs if is_limited else None,
    )


def _current_record(graph: GraphRecord, measure: Measure, options: ComputeOptions) -> ResultRecord:
    return ResultRecord(
        graph.graph,
        str(options.name),
        str(options.side),
        measure.name,
        to_json(measure),
        to_json(options),
        target_side=measure.shape.target,
        revision=graph.revision,
        rate_rule=graph.rate_rule if measure.uses_rates else "",
        bid_terms=graph.bid_terms,
        text_revision=graph.text_revision if measure.uses_titles or options.only_titled else None,
        rules_version=measure.rules_version,
    )


def _is_within(some: list[str] | None, others: list[str] | None) -> bool:
    """None stands for all keys."""
    return others is None or (some is not None and set(some) <= set(others))


def _repeats(
    before: ResultRecord, measure: Measure, options: ComputeOptions, keys: list[str] | None
) -> bool:
    """Say whether a run would write the same nodes' lists, with the same parameters."""
    return _is_within(keys, before.only) and _has_parameters(before, measure, options)


def _has_parameters(before: ResultRecord, measure: Measure, options: ComputeOptions) -> bool:
    if before.measure != measure.name:
        return False
    stored_measure, stored = settings_of(before)
    comparable = replace(options, engine=stored.engine, tolerance=stored.tolerance)
    return (measure, comparable) == (stored_measure, stored)


def _check_can_add_to(before: ResultRecord, measure: Measure, options: ComputeOptions) -> None:
    if before.dropping:
        raise NotFoundError(why_unfinished(before))
    if not _has_parameters(before, measure, options):
        raise UsageError(
            f"{before.name!r} is stored with other parameters, and --for would mix the two. "
            "Repeat them ('graphsim status --format json' shows them), or pass a new --name."
        )


def _tolerance(
    result: ResultRecord, measure: Measure, options: ComputeOptions, asked: float | None
) -> float | None:
    if result.recomputing or not result.is_finished:  # it ends as its `compute` would have
        return options.tolerance or 0.0
    if asked is not None:
        return asked
    if options.tolerance is not None:
        return options.tolerance
    # A model's scores are estimates on any engine, so their small changes are not worth writing.
    return REFRESH_TOLERANCE if isinstance(measure, FittedMeasure) else None


def _news(graph: GraphRecord, result: ResultRecord, loads: list[LoadRecord]) -> list[str]:
    """Say why the result is stale."""
    news = ["its last run was interrupted"] if result.writing else []
    verbs = [
        load.removal_reason or ("swapped in" if load.mode == "replace" else "loaded")
        for load in loads
    ]
    for verb in dict.fromkeys(verbs):
        pairs = sum(load.pairs for load, its in zip(loads, verbs, strict=True) if its == verb)
        news.append(f"{with_noun(pairs, 'pair')} {verb}")
    if not loads and result.revision not in (graph.revision, UNFINISHED):
        news.append("the edges changed")
    return news + [f"the {what} changed" for what in result.other_news(graph)]


def _why_not_nearby(
    graph: GraphRecord, result: ResultRecord, changes: Changes, tolerance: float | None
) -> str | None:
    """Say what keeps a local measure from computing only the lists near the changes."""
    if result.writing or result.other_news(graph):
        return "any list may be affected"
    if result.tolerance > (tolerance or 0):
        return "the tolerance is now lower"
    if not all(load.only_adds for load in changes.loads):
        return "edges may have gone"
    return "the changed pairs are not on record" if changes.pairs is None else None
