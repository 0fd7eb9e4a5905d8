"""Pull, score and write one result."""

import json
import logging
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import chain, islice

import numpy as np
import polars as pl

from graphsim import measures, progress
from graphsim.engines.intent.rewriter import Preparation
from graphsim.engines.plan import Plan, Scorer, list_length, score_blocks
from graphsim.engines.rewrites import CANDIDATES, RewriteFilter
from graphsim.errors import DatabaseError, UnavailableError, UsageError, describe
from graphsim.graph import BYTES_PER_EDGE, Array, TopK, View
from graphsim.jobs.naming import check_result_type
from graphsim.jobs.options import ComputeOptions, from_json, to_json
from graphsim.jobs.scope import MOST_DRIFT, Scope
from graphsim.jobs.settle import settle
from graphsim.jobs.side_data import bid_terms, check_takes_bids, write_bid_terms
from graphsim.kinds import Kind
from graphsim.measures import Intent, Measure
from graphsim.store import attached, catalog, journal, keys
from graphsim.store.catalog import UNFINISHED, GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.lease import Lease
from graphsim.store.lists import Lists, ListWriter
from graphsim.store.pull import Puller, absent_from
from graphsim.store.rates import with_checked_impressions
from graphsim.store.search import WordIndex
from graphsim.summaries import ComputeSummary

log = logging.getLogger(__name__)

QUICK_EASE_NODES = 10_000


def compute(
    database: Database,
    graph: str,
    measure: Measure | None,
    options: ComputeOptions,
    texts: Iterable[str] | None = None,
    dry_run: bool = False,
    scheduler: str | None = None,
    new_bids: pl.Series | None = None,
) -> ComputeSummary:
    """All lists, or those of the nodes named by `texts`. `new_bids` replace the graph's."""
    record = catalog.graph(database, graph)
    if new_bids is not None:
        check_takes_bids(record)
    kind = Kind(record.kind)
    if measure is None:
        measure = _default_measure(database, record)
        log.info("Computing %s, the default for these %s", measure.name, kind)
        if kind is Kind.CLICKS:
            log.info("For rewrites to ship, use 'graphsim compute intent'")
    side, direction = measure.orientation(kind, options.side, options.direction)
    if options.rewrites and side != "queries":
        raise UsageError(f"--rewrites filters queries, not {side}. Leave it out.")
    directed = direction if kind is Kind.CITATIONS else None
    name, top_k = options.name or measure.name, options.top_k or measure.usual_top_k
    options = replace(options, side=side, direction=directed, name=name, top_k=top_k)
    if dry_run:
        record = with_checked_impressions(database, record)
        return Computation(database, record, measure, options, texts).estimate()
    with Lease(database, graph) as lease:
        record = current(lease)
        computation = Computation(database, record, measure, options, texts, scheduler, new_bids)
        summary = computation.run(lease)
    if isinstance(measure, Intent) and not record.attachment:
        WordIndex(database, record.layout.side(side))  # rewrites_or_nearest.cypher reads it
    return summary


def _default_measure(database: Database, record: GraphRecord) -> Measure:
    name = measures.DEFAULTS[Kind(record.kind)]
    sizes = (database.read_one(s.statement("pull/count"))["nodes"] for s in record.layout.sides)
    if name == "ease" and min(sizes) > QUICK_EASE_NODES:
        name = measures.FOR_MANY_ITEMS
    return measures.create(name)


def current(lease: Lease) -> GraphRecord:
    """The graph at rest. An attached one gets a new revision if its edges have changed."""
    record = catalog.graph(lease.database, lease.graph)
    if record.attachment:
        check_result_type(record.layout)
        mark = attached.fingerprint(lease.database, record.layout)
        if mark != record.fingerprint:
            revision = record.revision + 1
            record = replace(record, fingerprint=mark, revision=revision, changed_at=time.time())
            lease.write(record.save())
    return settle(lease, record)


def refresh(lease: Lease, record: GraphRecord, result: ResultRecord) -> ComputeSummary:
    """Bring a stored result up to date, doing no more than the changes call for."""
    measure, options = from_json(result.measure, result.parameters, result.options)
    computation = Computation(lease.database, record, measure, options)
    changes = journal.changes(lease.database, record, result.revision)
    same_rules = result.rate_rule == computation.result.rate_rule
    same_bids = not options.rewrites or result.bid_terms == record.bid_terms
    if result.only is not None:
        computation.scope = Scope(keys=result.only)
    elif changes is not None and same_rules and same_bids:
        drift = 0.0 if measure.local else result.drift + len(changes) / max(result.graph_edges, 1)
        if drift <= MOST_DRIFT:
            computation.scope = Scope(changes=changes, graph_edges=result.graph_edges)
            computation.result = replace(computation.result, drift=drift)
    computation.result = replace(computation.result, only=result.only)
    loads = catalog.loads(lease.database, record.graph, result.revision)
    if not any(load.mode == "replace" for load in loads):
        computation.result = replace(computation.result, model=result.model)
    return computation.run(lease)


class Computation:
    def __init__(
        self,
        database: Database,
        record: GraphRecord,
        measure: Measure,
        options: ComputeOptions,
        texts: Iterable[str] | None = None,
        scheduler: str | None = None,
        new_bids: pl.Series | None = None,
    ) -> None:
        self._new_bids = new_bids
        self.database, self.record, self.measure, self.options = database, record, measure, options
        self.scheduler, self.top_k = scheduler, options.top_k or measure.usual_top_k
        self.model_note: str | None = None
        self.side = record.layout.side(str(options.side))
        self.lists = Lists(database, self.side, options.name)
        self.watch = progress.Stopwatch()
        self.result = ResultRecord(
            record.graph,
            str(options.name),
            self.side.name,
            measure.name,
            to_json(measure),
            to_json(options),
            revision=record.revision,
            rate_rule=record.rate_rule if measure.uses_rates else "",
            bid_terms=record.bid_terms,
            text_revision=record.text_revision if measure.uses_titles else None,
        )
        stored = catalog.results(database, record.graph)
        identity = self.result.name, self.result.side
        self.before = next((r for r in stored if (r.name, r.side) == identity), None)
        self.scope, self._is_neighborhood, self._keeps_other_lists = Scope(), False, False
        if texts is not None:
            self._restrict(keys.existing(database, self.side, texts))

    def _restrict(self, chosen: list[str]) -> None:
        """Other lists stay, and stay as stale as they were."""
        before = self.before
        self.scope = Scope(keys=chosen, graph_edges=before.graph_edges if before else 0)
        if before is None or (before.only is not None and set(before.only) <= set(chosen)):
            self.result = replace(self.result, only=chosen)
            return
        stored = from_json(before.measure, before.parameters, before.options)
        if (self.measure, replace(self.options, engine=stored[1].engine)) != stored:
            raise UsageError(
                f"{before.name!r} is stored with other parameters, and --for would mix the two. "
                "Repeat them ('graphsim status --format json' shows them), or pass a new --name."
            )
        only = None if before.only is None else sorted({*before.only, *chosen})
        self.result = replace(before, only=only, error=None)
        self._keeps_other_lists = True

    def estimate(self) -> ComputeSummary:
        view, plan, sources = self._pull_and_plan()
        lists = view.size if sources is None else len(sources)
        most = lists * list_length(self.top_k, view.size)
        stored = self.before.edges if self.before else 0
        return replace(self._summary(view, plan, lists, lists, most, stored), dry_run=True)

    def run(self, lease: Lease) -> ComputeSummary:
        try:
            return self._run(lease)
        except UnavailableError:
            raise
        except Exception as error:
            with suppress(DatabaseError):
                self._note_error(lease, describe(error))
            raise

    def _note_error(self, lease: Lease, message: str) -> None:
        for stored in catalog.results(self.database, self.record.graph):
            if (stored.name, stored.side) == (self.result.name, self.result.side):
                lease.write(replace(stored, error=message).save())

    def _run(self, lease: Lease) -> ComputeSummary:
        view, plan, sources = self._pull_and_plan()
        before = self.before
        k = list_length(max(self.top_k, CANDIDATES * self.options.rewrites), view.size)
        with self.watch("compute"):
            scorer = self._prepare(plan)
            if sources is None and before and plan.engine == before.engine == "fast":
                sources = self.scope.likely_sources(self.measure, view, scorer, k, self.lists)
        is_whole = sources is None
        self.result = replace(self.result, engine=plan.engine)
        if sources is None:
            sources, self.result = np.arange(view.size), replace(self.result, drift=0.0)
        writer = ListWriter(lease, self.lists, none_stored=before is None)

        def write(block: TopK, lane: int) -> int:
            writer.write(view.keys.gather(block.sources), block.edges(view.keys), lane)
            return len(block.sources)

        description = f"Computing and writing {self.result.name}"
        with self.watch("all"), progress.step(description, len(sources)) as advance:
            blocks = self._blocks(view, scorer, sources, k)
            first = list(islice(blocks, 1))  # what fails to start leaves the record as it is
            self._store_new_bids(lease)
            lease.write(self._while_writing(is_whole).save())
            lease.in_lanes(write, chain(first, blocks), advance)
            for unconnected in self._unconnected(view, is_whole):
                writer.clear(unconnected)
        stored = self._finish(lease, view, writer)
        written = writer.lists_written, writer.edges_written
        return self._summary(view, plan, len(sources), *written, stored)

    def _store_new_bids(self, lease: Lease) -> None:
        if self._new_bids is not None:
            self.record = write_bid_terms(lease, self.record, self._new_bids)
            if not self._keeps_other_lists:
                self.result = replace(self.result, bid_terms=self.record.bid_terms)

    def _prepare(self, plan: Plan) -> Scorer:
        """For intent, with the model that the result carries over, while that suits the log."""
        if not isinstance(plan.prepare, Preparation):
            return plan.prepare()
        preparation = plan.prepare.reusing(self.result.model)
        self.result = replace(self.result, model=preparation.model.to_json())
        self.model_note = (
            f"reused; {preparation.model}" if preparation.earlier else str(preparation.model)
        )
        return preparation()

    def _while_writing(self, is_whole: bool) -> ResultRecord:
        """If this run dies, this record tells the next one how much is left to do."""
        if is_whole or not self.before:
            return replace(self.result, revision=UNFINISHED, writing=True)
        return replace(self.before, only=self.result.only, writing=True)

    def _unconnected(self, view: View, is_whole: bool) -> Iterator[pl.Series]:
        """Nodes that may have a list from the time when they had edges."""
        if self.before and is_whole:
            yield from absent_from(self.database, self.side, view.keys)
        elif self.before and self.scope.keys:
            chosen = pl.Series(self.scope.keys)
            yield chosen.filter(~chosen.is_in(view.keys.implode()))

    def _finish(self, lease: Lease, view: View, writer: ListWriter) -> int:
        """Record the result as done; returns its number of edges."""
        before = self.before
        if before and before.writing:  # a run that died left the count unknown
            stored = self.lists.count()
        else:
            stored = writer.edges_gained + (before.edges if before else 0)
        graph_edges = self.scope.graph_edges if self._is_neighborhood else view.graph.weights.nnz
        done = replace(self.result, edges=stored, graph_edges=graph_edges, computed_at=time.time())
        lease.write(done.save())
        settle(lease, self.record)
        return stored

    def _pull_and_plan(self) -> tuple[View, Plan, Array | None]:
        puller = Puller(self.database, self.record, self.measure.uses_rates)
        with self.watch("pull"):
            graph, self._is_neighborhood = self.scope.pull(puller, self.measure, self.side)
        with self.watch("compute"):
            view = self.measure.view(graph, self.options.side, self.options.direction)
            sources = self.scope.exact_sources(self.measure, view)
            share = 1.0 if sources is None else len(sources) / max(view.size, 1)
            return view, self.measure.plan(view, self.options.engine, share), sources

    def _blocks(self, view: View, scorer: Scorer, sources: Array, k: int) -> Iterator[TopK]:
        options = self.options
        if options.rewrites:
            terms = self._new_bids
            terms = bid_terms(self.database, self.record) if terms is None else terms
            rewrites = RewriteFilter(view.keys, options.stem_language, terms)
        if self.scheduler:
            from graphsim.engines.cluster import score_on_cluster

            blocks = score_on_cluster(self.scheduler, scorer, sources, k)
        else:
            blocks = score_blocks(scorer, sources, k)
        while True:
            with self.watch("waiting"):
                block = next(blocks, None)
            if block is None:
                return
            if options.rewrites:
                block = rewrites(block, self.top_k)
            yield block.keeping(block.scores >= options.min_score) if options.min_score else block

    def _summary(
        self, view: View, plan: Plan, computed: int, lists: int, edges: int, stored: int
    ) -> ComputeSummary:
        seconds = self.watch.seconds
        seconds["compute"] += seconds["waiting"]
        seconds["write"] = seconds["all"] - seconds["waiting"]
        graph_memory = BYTES_PER_EDGE * view.graph.weights.nnz
        return ComputeSummary(
            graph=self.record.graph,
            name=self.result.name,
            measure=self.measure.name,
            engine=plan.engine,
            parameters=json.loads(self.result.parameters) | asdict(self.options),
            weights=self.result.rate_rule or None,
            pulled="neighborhood" if self._is_neighborhood else "graph",
            nodes=view.size,
            edges=view.graph.weights.nnz,
            lists_computed=computed,
            lists_written=lists,
            edges_written=edges,
            edges_stored=stored,
            estimated_memory=int(plan.memory + graph_memory),
            seconds=self.watch.rounded("pull", "compute", "write"),
            model=self.model_note,
        )
