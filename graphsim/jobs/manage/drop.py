"""Remove a result, or a graph, in bounded batches."""

import logging
from dataclasses import replace

from graphsim.jobs.load.pending import finish_pending_work
from graphsim.store import attached, catalog, changes, edges, journal, keys, overlap
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.lease import Lease
from graphsim.store.lists import ItemGraph, Lists
from graphsim.store.result_choice import matching_results
from graphsim.store.statements import statement

log = logging.getLogger(__name__)


def drop_result(database: Database, graph: str, name: str, side: str | None) -> int:
    """Returns the number of edges removed."""
    matching_results(database, catalog.graph(database, graph), name, side)
    with Lease(database, graph) as lease:
        record = catalog.graph(database, graph)
        results = matching_results(database, record, name, side)
        removed = sum(_drop_lists(lease, record, result) for result in results)
        finish_pending_work(lease, record)
    return removed


def _drop_lists(lease: Lease, record: GraphRecord, result: ResultRecord) -> int:
    lease.write(replace(result, dropping=True, writing=True, revision=catalog.UNFINISHED).save())
    for other in overlap.results_mixed_with(lease.database, record, result.name):
        # Some of the edges that go now stood in for its own.
        lease.write(replace(other, writing=True, revision=catalog.UNFINISHED).save())
    lists = Lists.of(lease.database, record, result)
    removed = lists.delete(lease)
    if lists.side.has_decisions:
        lease.repeat(lists.computed.statement("decided/forget_computed"))
        if not record.attachment:
            lease.write(lists.side.statement("decisions/note_unused", always=True))
    lease.write(
        changes.forgetting(result),
        statement("catalog/forget_result", graph=record.graph, name=result.name, side=result.side),
    )
    return removed


def drop_graph(database: Database, graph: str) -> int:
    """Remove all that graphsim wrote for a graph. Returns the number of edges removed."""
    catalog.graph(database, graph, or_dropping=True)
    with Lease(database, graph) as lease:
        record = catalog.graph(database, graph, or_dropping=True)
        layout = record.layout
        lease.write(replace(record, dropping=True).save())
        removed = sum(
            _drop_lists(lease, record, result) for result in catalog.results(database, graph)
        )
        if record.attachment:
            attached.drop_indexes(database, layout)
        else:
            if record.co_occurs_revision is not None:
                removed += ItemGraph(database, layout.side("items")).delete(lease)
            sources = layout.sources
            removed += keys.sweep(
                lease, sources, "load/leave_old_window", "Deleting edges", window=-1
            )
            edges.delete_bare_nodes(lease, layout, with_texts=True)
            if any(next(keys.pages(database, side, 1), None) for side in layout.sides):
                edges.strip_nodes(lease, layout, has_records=bool(record.linked_papers))
                log.warning("Nodes that have relationships of your own were kept")
        journal.trim(lease, None)
        lease.repeat(statement("decisions/forget", graph=graph))
        lease.write(statement("catalog/forget_graph", graph=graph))
        lease.forget()
    if record.tombstones:
        log.warning(
            "The graph's list of erased queries went with it. If you load the same files again, "
            "erase those queries again"
        )
    return removed
