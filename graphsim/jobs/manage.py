"""Status, attach and drop."""

import json
import logging
import time
from dataclasses import asdict, replace

from graphsim.errors import UsageError
from graphsim.jobs.naming import check_result_type
from graphsim.jobs.read import stored_results
from graphsim.store import attached, catalog
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.decided_lists import MinedLists
from graphsim.store.layout import Layout
from graphsim.store.lease import Lease
from graphsim.store.rates import with_checked_impressions
from graphsim.store.statements import statement
from graphsim.summaries import GraphStatus, LoadStatus, ResultStatus

log = logging.getLogger(__name__)


def status(database: Database, graph: str | None) -> list[GraphStatus]:
    records = catalog.graphs(database, graph)
    if graph is not None and not records:
        catalog.graph(database, graph)
    return [_graph_status(database, record) for record in records]


def _graph_status(database: Database, record: GraphRecord) -> GraphStatus:
    sizes = {
        side.name: database.read_one(side.statement("pull/size")) for side in record.layout.sides
    }
    record = with_checked_impressions(database, record)
    edges = next(iter(sizes.values()))["edges"]
    changed = bool(record.attachment) and attached.has_changed(database, record)
    now = time.time()
    results = [
        ResultStatus(
            name=result.name,
            measure=result.measure,
            side=result.side,
            edges=result.edges + _mined(record, result).gain(database.read),
            age_seconds=round(now - result.computed_at, 1) if result.computed_at else None,
            stale=changed or result.is_stale(record),
            error=result.error,
            parameters=json.loads(result.parameters) | json.loads(result.options),
            plan=result.plan,
            reason=result.reason,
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
        state="dropping"
        if record.dropping
        else "loading"
        if record.applied < record.revision
        else "ready",
        results=results,
        loads=loads,
        error=record.error,
    )


def _mined(record: GraphRecord, result: ResultRecord) -> MinedLists:
    return MinedLists(record.layout.side(result.side), result.name)


def attach(database: Database, layout: Layout, result_type: str | None) -> GraphStatus:
    """Attaching again checks the keys again and marks every result stale."""
    stored = catalog.find_graph(database, layout.graph)
    layout = replace(
        layout, result_type=result_type or (stored.layout if stored else layout).result_type
    )
    check_result_type(layout)
    layout, mark = attached.checked(database, layout)
    with Lease(database, layout.graph) as lease:
        record = catalog.find_graph(database, layout.graph) or GraphRecord(
            layout.graph, layout.kind.value
        )
        before = record.layout
        same_nodes = (before.kind, before.source, before.target) == (
            layout.kind,
            layout.source,
            layout.target,
        )
        if record.revision and not (record.attachment and same_nodes):
            raise UsageError(
                f"The graph {layout.graph!r} already exists on other nodes. "
                "Choose another name with --graph, or drop it first."
            )
        if before.result_type != layout.result_type and catalog.results(database, layout.graph):
            raise UsageError(
                f"The graph {layout.graph!r} has results of the type {before.result_type}. Drop "
                "it, which keeps your own nodes and relationships, and attach it again."
            )
        attached.ensure_indexes(database, layout)
        count = database.read_one(layout.sides[0].statement("pull/count"))["nodes"]
        record = replace(
            record,
            attachment=json.dumps(asdict(layout)),
            fingerprint=mark,
            revision=record.revision + 1,
            applied=record.revision + 1,
            source_count=count,
            changed_at=time.time(),
        )
        lease.write(record.save())
    return _graph_status(database, record)


def drop_result(database: Database, graph: str, name: str, side: str | None) -> int:
    """Returns the number of edges removed."""
    from graphsim.jobs.settle import settle

    stored_results(database, catalog.graph(database, graph), name, side)
    with Lease(database, graph) as lease:
        record = catalog.graph(database, graph)
        results = stored_results(database, record, name, side)
        removed = sum(_drop_lists(lease, record, result) for result in results)
        settle(lease, record)
    return removed


def _drop_lists(lease: Lease, record: GraphRecord, result: ResultRecord) -> int:
    from graphsim.store.lists import Lists

    lease.write(replace(result, dropping=True, writing=True, revision=catalog.UNFINISHED).save())
    removed = Lists(lease.database, record.layout.side(result.side), result.name).delete(lease)
    if result.side == "queries":
        lease.repeat(_mined(record, result).statement("decided/forget_mined"))
    lease.write(
        statement("catalog/forget_result", graph=record.graph, name=result.name, side=result.side)
    )
    return removed


def drop_graph(database: Database, graph: str) -> int:
    """Remove all that graphsim wrote for a graph. Returns the number of edges removed."""
    from graphsim.store import edges, journal, keys
    from graphsim.store.lists import Lists

    if not catalog.graphs(database, graph):
        catalog.graph(database, graph)
    with Lease(database, graph) as lease:
        record = (catalog.graphs(database, graph) or [catalog.graph(database, graph)])[0]
        layout = record.layout
        lease.write(replace(record, dropping=True).save())
        removed = sum(
            _drop_lists(lease, record, result) for result in catalog.results(database, graph)
        )
        if record.attachment:
            attached.drop_indexes(database, layout)
        else:
            if record.co_occurs_revision is not None:
                removed += Lists(database, layout.side("items"), None).delete(lease)
            sources = layout.sides[0]
            removed += keys.sweep(
                lease, sources, "load/leave_old_window", "Deleting edges", window=-1
            )
            edges.delete_bare_nodes(lease, layout, with_texts=True)
            if any(next(keys.pages(database, side, 1), None) for side in layout.sides):
                log.warning("Nodes that have relationships of your own were kept")
        journal.trim(lease, None)
        lease.repeat(statement("decisions/forget", graph=graph))
        lease.write(statement("catalog/forget_graph", graph=graph))
        lease.forget()
    return removed
