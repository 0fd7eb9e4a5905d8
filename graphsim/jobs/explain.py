"""Why two nodes score as they do."""

import numpy as np

from graphsim import measures
from graphsim.engines import meeting
from graphsim.engines.plan import all_lists
from graphsim.engines.steps import uniform_steps
from graphsim.errors import NotFoundError, UsageError
from graphsim.graph import Matrix, View, degrees, nodes_of
from graphsim.jobs.options import ComputeOptions, from_json
from graphsim.jobs.read import similar, stored_results
from graphsim.kinds import Kind
from graphsim.measures import EvidenceSimRank, Measure, Pearson
from graphsim.store import catalog, keys
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.pull import Puller
from graphsim.summaries import Explanation, IndirectPath, SharedNeighbor

_SHOWN = 10


def explain(
    database: Database, graph: str, first: str, second: str, name: str | None, side: str | None
) -> Explanation:
    record = catalog.graph(database, graph)
    measure, options, result = _measure(database, record, name, side)
    end = record.layout.side(measure.orientation(Kind(record.kind), options.side)[0])
    pair = keys.existing(database, end, [first, second])
    if len(pair) < 2:
        raise UsageError("Both keys name the same node, and a node is never in its own list.")
    whole = Puller(database, record, measure.uses_rates).whole()
    view = measure.view(whole, options.side, options.direction)
    nodes = nodes_of(view.keys, pair)
    if len(nodes) < 2:
        alone = " and ".join(repr(key) for key in pair if key not in view.keys)
        note = f"The score is zero: {alone} has no edge with a positive weight."
        return Explanation(
            pair[0], pair[1], measure.name, 0.0, None, (0, 0), 0, [], None, [], [note]
        )
    a, b = map(int, nodes)
    plan = measure.plan(view, options.engine, 1 / view.size)
    score = float(
        all_lists(plan, view.size, _list_length(plan.engine, view), nodes[:1]).matrix(view.size)[
            a, b
        ]
    )
    stored = similar(database, graph, pair[0], result.name, result.side, None) if result else []
    entry = next((entry for entry in stored if entry.key == pair[1]), None)
    shared = _shared(view, a, b, measure.uses_rates)
    evidence = None
    if isinstance(measure, EvidenceSimRank):
        evidence = float(measure.evidence_table().take(len(shared), mode="clip"))
    notes = [] if score else [_why_zero(measure, view, a, b, len(shared), evidence)]
    if score and result and not entry:
        filters = " or did not pass --rewrites or --min-score" * bool(
            options.rewrites or options.min_score
        )
        notes.append(f"It is not stored: it is not among the best {options.top_k}{filters}.")
    if plan.engine == "fast":
        notes.append("The score comes from the fast engine, which is approximate.")
    degree = degrees(view.links)
    return Explanation(
        source=pair[0],
        target=pair[1],
        measure=measure.name,
        score=entry.score if entry and result and not result.is_stale(record) else score,
        stored_rank=entry.rank if entry else None,
        degrees=(int(degree[a]), int(degree[b])),
        shared_count=len(shared),
        shared=shared[:_SHOWN],
        evidence=evidence,
        paths=[] if measure.needs_shared_neighbor else _paths(measure, view, a, b),
        notes=notes,
    )


def _list_length(engine: str, view: View) -> int:
    return view.size if engine == "exact" else 10_000


def _measure(
    database: Database, record: GraphRecord, name: str | None, side: str | None
) -> tuple[Measure, ComputeOptions, ResultRecord | None]:
    """A stored result's measure with its parameters, or else a measure with its defaults."""
    try:
        result = stored_results(database, record, name, side)[0]
    except NotFoundError:
        measure = measures.create(name or measures.DEFAULTS[Kind(record.kind)])
        return measure, ComputeOptions(side=side), None
    return *from_json(result.measure, result.parameters, result.options), result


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
    measure: Measure, view: View, a: int, b: int, shared: int, evidence: float | None
) -> str:
    distance = meeting.distance(view, a, b)
    if distance is None:
        cause = "no path joins the two nodes"
    elif not all(degrees(view.links)[[a, b]]):
        cause = f"one of them has no neighbours with --direction {view.direction}"
    elif not shared and (measure.needs_shared_neighbor or evidence == 0):
        needs = "--evidence-floor is 0" if evidence == 0 else f"{measure.name} needs one"
        cause = f"they share no neighbour, and {needs}. They are {distance} links apart"
    elif isinstance(measure, Pearson):
        cause = "their rates on the shared neighbours do not rise and fall together"
    else:
        cause = f"they are {distance} links apart, by no path that {measure.name} counts"
    return f"The score is zero: {cause}."
