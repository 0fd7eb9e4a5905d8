"""Compute a result, or refresh one: make a plan, and carry it out."""

import logging
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import polars as pl

from graphsim.arguments.parameters import flag
from graphsim.domain.kinds import Kind
from graphsim.errors import DatabaseError, UnavailableError, UsageError, describe
from graphsim.jobs.compute.cache import Cache
from graphsim.jobs.compute.execution import Execution
from graphsim.jobs.compute.options import ComputeOptions
from graphsim.jobs.compute.planning import RunPlan, plan_compute, plan_refresh
from graphsim.jobs.load.naming import check_result_type
from graphsim.jobs.load.pending import finish_pending_work
from graphsim.jobs.load.side_data import check_takes_bids, with_bid_terms
from graphsim.measures import Measure
from graphsim.measures.defaults import FOR_EXPORTS, RECOMMENDER, REWRITER
from graphsim.store import attached, catalog, journal, keys, overlap, people, schema
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.lease import Lease
from graphsim.store.rates import with_checked_impressions
from graphsim.store.result_choice import default_measure
from graphsim.store.search import WordIndex, needs_word_index
from graphsim.summaries import ComputeSummary

log = logging.getLogger(__name__)


def compute(
    database: Database,
    graph: str,
    measure: Measure | None,
    options: ComputeOptions,
    for_keys: Iterable[str] | None = None,
    dry_run: bool = False,
    scheduler: str | None = None,
    new_bids: pl.Series | None = None,
) -> ComputeSummary:
    """Compute all lists, or those of `for_keys`. `new_bids` replace the graph's bid terms."""
    record = catalog.graph(database, graph)
    if new_bids is not None:
        check_takes_bids(record)
    kind = record.layout.kind
    if measure is None:
        if record.applied < record.revision and not dry_run:  # the default depends on the size
            with Lease(database, graph) as lease:
                record = current(lease)
        measure = default_measure(database.read, record.layout)
        announce_default(record, measure)
    options = completed_options(kind, measure, options)
    name, side = str(options.name), str(options.side)
    chosen = None
    if for_keys is not None:
        chosen = keys.existing(database, record.layout.side(side), for_keys)
    if dry_run:
        attached.check_nodes(database, record.layout)
        record = with_checked_impressions(database, record)
        before = catalog.find_result(database, graph, name, side)
        plan = plan_compute(record, before, measure, options, chosen)
        return Execution(database, record, plan).estimate()
    with Lease(database, graph) as lease:
        record, earlier = current(lease), record
        if chosen and record.tombstones != earlier.tombstones:  # erased while this job waited
            keys.existing(database, record.layout.side(side), chosen)
        if new_bids is not None:
            record = with_bid_terms(lease, record, new_bids)
        before = catalog.find_result(database, graph, name, side)
        plan = plan_compute(record, before, measure, options, chosen)
        summary = _run(lease, record, plan, scheduler=scheduler)
    if needs_word_index(record, plan.after):
        WordIndex(database, record.layout.side(side))
    return summary


def announce_default(record: GraphRecord, measure: Measure) -> None:
    kind = record.layout.kind
    log.info("Computing %s, the default for these %s", measure.name, kind)
    if kind is Kind.CLICKS:
        log.info("For rewrites to ship, use 'graphsim compute %s'", REWRITER.name)
    elif kind is Kind.ITEMS:
        log.info("For better recommendations, use 'graphsim compute %s'", RECOMMENDER.name)
    elif record.linked_papers:
        log.info("For better related papers, use %r", f"graphsim compute {FOR_EXPORTS}")


def completed_options(kind: Kind, measure: Measure, options: ComputeOptions) -> ComputeOptions:
    """Fill in the options that were left to the measure, or raise a UsageError."""
    side, direction = measure.orientation(kind, options.side, options.direction)
    if options.rewrites and (side != "queries" or measure.shape.target):
        listed = measure.shape.target or side
        raise UsageError(f"--rewrites filters queries, not {listed}. Leave it out.")
    for limit in "only_titled", "without_linked":
        if getattr(options, limit) and kind is not Kind.CITATIONS:
            raise UsageError(f"{flag(limit)} is for citations, not {kind}. Leave it out.")
    directed = direction if kind is Kind.CITATIONS else None
    name, top_k = options.name or measure.name, options.top_k or measure.usual_top_k
    return replace(options, side=side, direction=directed, name=name, top_k=top_k)


def current(lease: Lease) -> GraphRecord:
    """Finish pending work and return the record. A changed attached graph gets a new revision."""
    record = catalog.graph(lease.database, lease.graph)
    if record.attachment:
        record = _with_owners_changes(lease, record)
    return finish_pending_work(lease, record)


def _with_owners_changes(lease: Lease, record: GraphRecord) -> GraphRecord:
    check_result_type(record.layout)
    try:
        mark = attached.checked_fingerprint(lease.database, record.layout)
    except attached.UNFIT:
        # The repair may leave the edges as they were, and must outdate the results all the same.
        lease.write(replace(record, fingerprint=None).save())
        raise
    if mark != record.fingerprint:
        revision, now = record.revision + 1, time.time()
        record = replace(record, fingerprint=mark, revision=revision, changed_at=now, error=None)
        lease.write(record.save())
    return record


def refresh(
    lease: Lease, record: GraphRecord, result: ResultRecord, tolerance: float | None, cache: Cache
) -> ComputeSummary:
    changes = journal.changes(lease.database, record, result.revision)
    plan = plan_refresh(record, result, changes, tolerance)
    return _run(lease, record, plan, None if record.attachment else cache)


def _run(
    lease: Lease,
    record: GraphRecord,
    plan: RunPlan,
    cache: Cache | None = None,
    scheduler: str | None = None,
) -> ComputeSummary:
    """Carry out a plan, and note any failure on the stored result."""
    try:
        overlap.check_result(lease.database, record, plan.after.name)
        schema.register_optional_names(lease.database)
        if plan.measure.counts_people:
            people.store_excess(lease, record)
        summary = Execution(lease.database, record, plan, cache).run(lease, scheduler)
        _check_keys_held(lease, record, plan)
    except UnavailableError:
        raise
    except Exception as error:
        with suppress(DatabaseError):
            name, side = plan.after.name, plan.after.side
            if stored := catalog.find_result(lease.database, record.graph, name, side):
                lease.write(replace(stored, error=describe(error)).save())
        raise
    finish_pending_work(lease, record)
    return summary


def _check_keys_held(lease: Lease, record: GraphRecord, plan: RunPlan) -> None:
    """A key that broke during the run got no edges, so the run has not finished."""
    try:
        attached.check_nodes(lease.database, record.layout)
    except attached.UNFIT:
        lease.write(plan.during.save())
        raise
