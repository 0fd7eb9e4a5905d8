"""Carry out an erase that has been committed, from wherever it last stopped."""

import uuid
from dataclasses import replace

from graphsim.store import catalog, traces
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Run
from graphsim.store.decided_lists import DecidedLists
from graphsim.store.decisions import DecisionStore
from graphsim.store.lease import Lease
from graphsim.store.lists import Lists

_MOMENT = 0.001


def finish_erasing(lease: Lease, record: GraphRecord) -> GraphRecord:
    """Remove the query everywhere. The graph's record holds it until the last transaction."""
    if (key := record.erasing) is None:
        return record
    lease.transact(lambda run: _remove_decisions(run, DecisionStore(record.graph), key))
    for result in catalog.results(lease.database, record.graph):
        if result.side == "queries":
            _remove_from_result(lease, record, result, key)
        elif result.error:
            lease.write(replace(result, error=None).save())
    if not record.attachment:
        traces.remove_node(lease, record.layout.sources, key)
    traces.remove_changes(lease, key)
    traces.remove_from_journal(lease, key)
    record = replace(record, erasing=None, error=None)  # a message may quote the text
    lease.write(record.save())
    return record


def _remove_decisions(run: Run, store: DecisionStore, key: str) -> None:
    state = store.state(run)
    for target_side, pairs in store.naming(run, key).items():
        store.change(run, version := uuid.uuid4().hex, [], pairs, target_side)
        if state and not state.pending:  # the erase itself mends the lists that these touched
            store.mark_applied(run, version)


def _remove_from_result(lease: Lease, record: GraphRecord, result: ResultRecord, key: str) -> None:
    traces.remove_from_lists(lease, DecidedLists.of(record, result), key)
    updated = replace(
        result,
        only=result.only and [other for other in result.only if other != key],
        edges=Lists.of(lease.database, record, result).count_computed(),
        # A worker or a review page trusts its copy of the lists for as long as this is unchanged.
        computed_at=result.computed_at and result.computed_at + _MOMENT,
        error=None,
    )
    lease.write(updated.save())
