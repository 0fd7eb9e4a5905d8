"""Report the size, age and state of graphs, their results and their loads."""

import json
import time

from graphsim.errors import UsageError
from graphsim.store import attached, catalog, holds, overlap
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.decided_lists import ComputedLists
from graphsim.store.holds import HoldRecord
from graphsim.store.rates import with_checked_impressions
from graphsim.summaries import GraphStatus, HeldFile, LoadStatus, ResultStatus

_MOST_COUNTED_EDGES = 1_000_000
"""Counting more takes seconds, so a loaded graph's larger result shows what its last run noted."""


def status(database: Database, graph: str | None) -> list[GraphStatus]:
    if graph is not None:
        return [graph_status(database, catalog.graph(database, graph, or_dropping=True))]
    return [graph_status(database, record) for record in catalog.graphs(database)]


def graph_status(database: Database, record: GraphRecord) -> GraphStatus:
    sizes = {
        side.name: database.read_one(side.statement("pull/size")) for side in record.layout.sides
    }
    record = with_checked_impressions(database, record)
    edges = next(iter(sizes.values()))["edges"]
    changed, problem = _owners_changes(database, record)
    now = time.time()
    results = [
        ResultStatus(
            name=result.name,
            measure=result.measure,
            side=result.side,
            edges=_edges(database, record, result),
            age_seconds=round(now - result.computed_at, 1) if result.computed_at else None,
            stale=changed or result.is_stale(record),
            error=_overlap(database, record, result) or result.error,
            parameters=json.loads(result.parameters) | json.loads(result.options),
            plan=result.plan,
            reason=result.reason,
            finished=result.is_finished,
        )
        for result in catalog.results(database, record.graph)
    ]
    loads = [
        LoadStatus(
            number=load.revision,
            files=load.files,
            edges=load.pairs,
            age_seconds=round(now - load.loaded_at, 1) if load.loaded_at else None,
            expires_in_seconds=round(load.expires_at - now, 1) if load.expires_at else None,
            days_left=len(load.days) if load.days else None,
        )
        for load in catalog.present_loads(database, record.graph)
    ]
    return GraphStatus(
        graph=record.graph,
        kind=record.kind,
        attached=bool(record.attachment),
        nodes={name: size["nodes"] for name, size in sizes.items()},
        edges=edges,
        age_seconds=round(now - record.changed_at, 1),
        state=_state(record),
        results=results,
        loads=loads,
        error=problem or record.error,
        held_files=held_files(holds.records(database, record.graph)),
    )


def held_files(records: list[HoldRecord]) -> list[HeldFile]:
    """A growing log may have many held stretches. The first gives the age and the reason."""
    return [
        HeldFile(
            file=path,
            state=state,
            rows=sum(record.rows or 0 for record in stretches) or None,
            age_seconds=round(time.time() - stretches[0].since, 1),
            reason=stretches[0].reason,
        )
        for (path, state), stretches in holds.by_file(records).items()
    ]


def _owners_changes(database: Database, record: GraphRecord) -> tuple[bool, str | None]:
    """Say whether an attached graph has changed, and what keeps it from being computed."""
    if not record.attachment:
        return False, None
    try:
        return attached.checked_fingerprint(database, record.layout) != record.fingerprint, None
    except attached.UNFIT as error:
        return True, error.message


def _overlap(database: Database, record: GraphRecord, result: ResultRecord) -> str | None:
    try:
        overlap.check_result(database, record, result.name)
    except UsageError as error:
        return error.message
    return None


def _state(record: GraphRecord) -> str:
    if record.dropping:
        return "dropping"
    return "loading" if record.applied < record.revision else "ready"


def _edges(database: Database, record: GraphRecord, result: ResultRecord) -> int:
    """Count the edges now, since a user who deletes a node deletes its lists too."""
    side = record.side_of(result)
    if result.edges > _MOST_COUNTED_EDGES and not record.attachment:
        return result.edges + ComputedLists(side, result.name).gain(database.read)
    return int(database.read_one(side.statement("lists/count", name=result.name))["edges"])
