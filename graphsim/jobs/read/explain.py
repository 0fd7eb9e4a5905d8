"""Explain why two nodes score as they do."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from graphsim import measures
from graphsim.domain.decisions import Decisions, described
from graphsim.domain.shape import Shape
from graphsim.engines import meeting
from graphsim.engines.estimator import Estimator
from graphsim.engines.plan import Plan, all_lists
from graphsim.engines.steps import uniform_steps
from graphsim.errors import NotFoundError, UsageError
from graphsim.graph.graph import View
from graphsim.graph.keys import nodes_of
from graphsim.graph.matrices import Matrix, degrees
from graphsim.jobs.compute.options import ComputeOptions, settings_of
from graphsim.jobs.read.stored import warn_if_stale
from graphsim.jobs.read.surroundings import surroundings
from graphsim.jobs.read.withholding import with_personal_note
from graphsim.measures import EvidenceSimRank, Measure, Pearson, TextAndLinks, TextDiffusion
from graphsim.measures.base import FittedMeasure
from graphsim.store import catalog, keys
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.decisions import decisions_for
from graphsim.store.layout import Side
from graphsim.store.lists import Lists
from graphsim.store.pull import Puller
from graphsim.store.result_choice import default_measure, matching_results, why_unfinished
from graphsim.store.snapshot import whole_graph
from graphsim.summaries import Explanation, IndirectPath, Reason, SharedNeighbor, Similar

_SHOWN = 10


class _Scoring(NamedTuple):
    side: Side
    measure: Measure
    options: ComputeOptions
    result: ResultRecord | None


def explain(
    database: Database,
    graph: str,
    first: str,
    second: str,
    name: str | None,
    side: str | None,
    whole: bool,
) -> Explanation:
    record = catalog.graph(database, graph)
    scoring = _scoring(database, record, name, side)
    ends = (scoring.side, first), (scoring.side.members, second)
    pair = [keys.existing(database, end, [typed])[0] for end, typed in ends]
    if pair[0] == pair[1] and not scoring.side.target_side:
        raise UsageError("Both keys name the same node, and a node is never in its own list.")
    result = scoring.result
    if result and not result.is_finished:
        found = _as_computed(database, record, scoring._replace(result=None), pair, whole)
        return replace(found, notes=[why_unfinished(result), *found.notes])
    if result:
        warn_if_stale(record, result)
    found = _as_computed(database, record, scoring, pair, whole)
    found = with_personal_note(found, Shape(scoring.side.name, scoring.side.target_side))
    if result and (decisions := decisions_for(database, result)).by_pair:
        return _as_decided(found, Lists.of(database, record, result), decisions)
    return found


def _as_decided(found: Explanation, lists: Lists, decisions: Decisions) -> Explanation:
    """The score stays the measure's, but the rank becomes the one that readers see."""
    shown = _entry(lists.read(pl.Series([found.source])), found.target)
    rank = shown.rank if shown else None
    notes = []
    if decision := decisions.on(found.source, found.target):
        pair = described((decision.query, found.target), lists.side.name)
        notes = [f"A {decision.verdict} overrules this: {pair}."]
    elif found.stored_rank and not rank:
        notes = ["It is not stored: pins have taken its place."]
    return replace(found, stored_rank=rank, notes=[*notes, *found.notes])


def _as_computed(
    database: Database, record: GraphRecord, scoring: _Scoring, pair: list[str], whole: bool
) -> Explanation:
    side, measure, options, result = scoring
    puller = Puller(database, record, measure.uses_rates)
    part = None if whole else surroundings(database, puller, side, pair, measure, result)
    view = measure.view(part or whole_graph(puller, measure), options.side, options.direction)
    nodes = nodes_of(view.keys, pair[:1]), nodes_of(view.members.keys, pair[1:])
    if not all(map(len, nodes)):
        alone = " and ".join(repr(key) for key, at in zip(pair, nodes, strict=True) if not len(at))
        note = f"The score is zero: {alone} has no edge with a positive weight."
        return Explanation(
            pair[0], pair[1], measure.name, 0.0, None, (0, 0), 0, [], None, [], [note]
        )
    a, b = (int(at[0]) for at in nodes)
    entry = None
    if result:
        computed = Lists.of(database, record, result).read_computed(pl.Series(pair[:1]))
        entry = _entry(computed, pair[1])
    shared = [] if view.lists_neighbors else _shared(view, a, b, measure.uses_rates)
    found = Explanation(
        source=pair[0],
        target=pair[1],
        measure=measure.name,
        score=0.0,
        stored_rank=entry.rank if entry else None,
        degrees=(int(degrees(view.links)[a]), int(degrees(view.members.links)[b])),
        shared_count=len(shared),
        shared=shared[:_SHOWN],
        evidence=None,
        paths=[],
        notes=[],
    )
    is_stale = result is not None and result.is_stale(record)
    stored_score = entry.score if entry and not is_stale else None
    why_not_stored = partial(_why_not_stored, scoring, pair[0], is_stale)
    if part and isinstance(measure, FittedMeasure):
        found = _by_model(found, measure.estimator(view), result, a, b)
        return _yielding_to_stored(found, view, stored_score, why_not_stored)
    if part and result and stored_score is not None:
        found = _with_evidence_and_paths(found, measure, view, a, b)
        is_fast = result.engine == "fast"
    else:
        # On a part, auto could pick an exact engine that takes most of a minute.
        plan = measure.plan(view, "fast" if part else options.engine, 1 / view.size)
        is_fast = plan.engine == "fast" and not part
        if plan.estimator:
            found = _by_model(found, plan.estimator, result, a, b)
        else:
            found = _by_links(found, measure, plan, view, a, b, is_part=bool(part))
    if result and not entry and not found.notes:
        found.notes.append(why_not_stored())
    if is_fast:
        found.notes.append("The score comes from the fast engine, which is approximate.")
    if part and not measure.local:
        what = "score and the paths" if stored_score is None else "paths"
        found.notes.append(_estimated(what, view))
    return found if stored_score is None else replace(found, score=stored_score)


def _entry(edges: pl.DataFrame, target: str) -> Similar | None:
    rows = edges.filter(target=target).select("target", "score", "rank").rows()
    return Similar(*rows[0]) if rows else None


def _by_links(
    found: Explanation, measure: Measure, plan: Plan, view: View, a: int, b: int, is_part: bool
) -> Explanation:
    length = view.candidates if plan.engine == "exact" else 10_000
    lists = all_lists(plan, view.size, length, np.array([a]), view.candidates)
    score = float(lists.matrix(view.size, view.members.size)[a, b])
    if view.lists_neighbors:  # the evidence and the paths join two nodes of one side
        return replace(found, score=score)
    found = _with_evidence_and_paths(found, measure, view, a, b)
    notes = [] if score else [_why_zero(found, measure, view, a, b, is_part)]
    return replace(found, score=score, notes=notes)


def _with_evidence_and_paths(
    found: Explanation, measure: Measure, view: View, a: int, b: int
) -> Explanation:
    evidence = None
    if isinstance(measure, EvidenceSimRank):
        evidence = float(measure.evidence_table().take(found.shared_count, mode="clip"))
    ignores_paths = measure.needs_shared_neighbor or isinstance(measure, TextAndLinks)
    paths = [] if ignores_paths else _paths(measure, view, a, b)
    return replace(found, evidence=evidence, paths=paths)


def _by_model(
    found: Explanation, estimator: Estimator[Any], result: ResultRecord | None, a: int, b: int
) -> Explanation:
    score, reasons, note = estimator.keeping(result.model if result else None).explain(a, b)
    return replace(found, score=score, notes=[note] if note else [], reasons=reasons)


def _yielding_to_stored(
    found: Explanation, view: View, stored: float | None, why_not_stored: Callable[[str], str]
) -> Explanation:
    """Prefer the stored score, since a part of the graph can misjudge how rare a word is."""
    if stored is not None:
        rest = Reason(
            "rest_of_graph", "what the whole graph adds to this part", stored - found.score
        )
        reasons = [*found.reasons, rest] if abs(rest.effect) > 1e-9 else found.reasons
        return replace(found, score=stored, reasons=reasons, notes=[_estimated("reasons", view)])
    notes = [f"On the part that was read: {note[0].lower()}{note[1:]}" for note in found.notes]
    if not notes and found.stored_rank is None:
        notes.append(why_not_stored("the whole graph speaks against it"))
    return replace(found, notes=[*notes, _estimated("score and the reasons", view)])


def _estimated(what: str, view: View) -> str:
    return (
        f"The {what} are estimated from the {view.graph.weights.nnz:,} edges around the two "
        "nodes. Pass --whole-graph to read all of the graph."
    )


def _why_not_stored(scoring: _Scoring, source: str, is_stale: bool, *other_causes: str) -> str:
    options, result = scoring.options, scoring.result
    if result and not result.has_list_of(source):
        return f"It is not stored: {result.name} was computed with --for, and not for {source!r}."
    causes = [f"it is not among the best {options.top_k}"]
    if options.rewrites or options.min_score:
        causes.append("did not pass --rewrites or --min-score")
    if options.only_titled or options.without_linked:
        causes.append("was left out by --only-titled or --without-linked")
    if is_stale:
        causes.append("the stored lists are older than the graph")
    return f"It is not stored: {' or '.join([*causes, *other_causes])}."


def _scoring(
    database: Database, record: GraphRecord, name: str | None, side: str | None
) -> _Scoring:
    """Take a stored result's measure with its parameters, or else a measure with its defaults."""
    kind, result = record.layout.kind, None
    try:
        result = matching_results(database, record, name, side)[0]
    except NotFoundError:
        measure = measures.create(name) if name else default_measure(database.read, record.layout)
        options = ComputeOptions(side=side)
    else:
        measure, options = settings_of(result)
    compared, _ = measure.orientation(kind, options.side)
    return _Scoring(record.layout.side(compared, measure.shape.target), measure, options, result)


def _shared(view: View, a: int, b: int, with_rates: bool) -> list[SharedNeighbor]:
    common = np.intersect1d(view.links[[a]].indices, view.links[[b]].indices)

    def values(matrix: Matrix) -> list[tuple[float, float]]:
        return [(x, y) for x, y in matrix[[a, b]][:, common].toarray().T.tolist()]

    rates = values(view.rates) if with_rates else [None] * len(common)
    shared = map(SharedNeighbor, view.neighbor_keys.gather(common), values(view.weights), rates)
    return sorted(shared, key=lambda neighbor: -np.prod(neighbor.rates or neighbor.weights))


def _paths(measure: Measure, view: View, a: int, b: int) -> list[IndirectPath]:
    own, other = (
        steps if (steps := measure.walk_steps(side)) is not None else uniform_steps(side, 1.0)
        for side in (view, view.opposite)
    )
    names = view.keys, view.neighbor_keys
    return [
        IndirectPath([names[at % 2][node] for at, node in enumerate(path)], strength)
        for strength, path in meeting.strongest_paths(own, other, a, b, view.two_sided)
    ]


def _why_zero(
    found: Explanation, measure: Measure, view: View, a: int, b: int, is_part: bool
) -> str:
    """Say why the score is zero. A part of the graph may lack the shortest path."""
    distance = None if is_part else meeting.distance(view, a, b)
    if isinstance(measure, TextDiffusion):
        unclicked = view.name == "queries" and not degrees(view.links)[b]
        cause = "the second has no clicks" if unclicked else "no term reaches both nodes"
    elif isinstance(measure, TextAndLinks):
        cause = "they share no word and no neighbour"
    elif distance is None and not is_part:
        cause = "no path joins the two nodes"
    elif not all(found.degrees):
        cause = f"one of them has no neighbours with --direction {view.direction}"
    elif not found.shared_count and (measure.needs_shared_neighbor or found.evidence == 0):
        needs = "--evidence-floor is 0" if found.evidence == 0 else f"{measure.name} needs one"
        cause = f"they share no neighbour, and {needs}"
        if not is_part:
            cause += f". They are {distance} links apart"
    elif is_part:
        cause = f"{measure.name} found nothing that joins them in the part that was read"
    elif isinstance(measure, Pearson):
        cause = "their rates on the shared neighbours do not rise and fall together"
    else:
        cause = f"they are {distance} links apart, by no path that {measure.name} counts"
    return f"The score is zero: {cause}."
