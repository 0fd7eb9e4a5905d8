"""Suggest for any text, from an index of the whole graph or from the part around the text."""

import logging
import threading

from graphsim.engines import prices
from graphsim.errors import UsageError, as_utf8
from graphsim.jobs.load.side_data import bid_terms
from graphsim.jobs.read.stored import titled
from graphsim.jobs.suggest import near_text
from graphsim.jobs.suggest.index import Stored, TextIndex
from graphsim.jobs.suggest.indexes import TextIndexes
from graphsim.measures.base import FittedMeasure, Measure
from graphsim.measures.cohits import TextAndClicks
from graphsim.runtime import machine
from graphsim.store import catalog
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.decisions import DecisionStore
from graphsim.store.layout import Side
from graphsim.store.pull import Puller
from graphsim.summaries import Similar

log = logging.getLogger(__name__)

WHOLE_GRAPH_QUERIES = 10_000
"""A graph of up to this many queries is read whole, even for one answer."""
KEPT_QUERIES = 1_000_000
"""By default, a client reads and keeps a graph of up to this many queries."""


def asked_text(record: GraphRecord, measure: Measure, text: str) -> tuple[Side, str]:
    """Return the queries' side, and the text as a key of that side."""
    measure.orientation(record.layout.kind)
    side = record.layout.side("queries", measure.shape.target)
    if not (key := side.key_of(as_utf8(text))):
        raise UsageError("The text is empty. Give some words to find queries for.")
    return side, key


class Suggester:
    """It keeps a graph's indexes between calls, and reads the graph again once that has changed."""

    def __init__(self, database: Database, graph: str) -> None:
        self._database, self._graph, self._decisions = database, graph, DecisionStore(graph)
        self._kept: TextIndexes | None = None
        self._reading = threading.Lock()

    def suggest(
        self, typed: str, measure: Measure, limit: int, whole_graph: bool | None
    ) -> list[Similar]:
        database = self._database
        record = catalog.graph(database, self._graph)
        side, text = asked_text(record, measure, typed)
        results = catalog.results(database, self._graph)
        # The best titles can be anywhere, so lists of results have no part to be estimated from.
        if side.target_side or _reads_whole(record, whole_graph):
            index = self._indexes(record, results).index(measure)
        else:
            index = self._index_near(record, side, text, measure, Stored.among(results, measure))
        decisions = self._decisions.current(database.read, side.target_side)
        return titled(database, side.members, index.answer(text, measure, limit, decisions))

    def _indexes(self, record: GraphRecord, results: list[ResultRecord]) -> TextIndexes:
        if record.attachment:  # its owner changes it without a record
            return TextIndexes.read(self._database, record, results)
        with self._reading:
            if self._kept and not self._kept.serves(record):
                record = catalog.graph(self._database, self._graph)  # it may have aged in the queue
                if not self._kept.serves(record):
                    self._kept = None  # its memory is needed now
            self._kept = TextIndexes.read(self._database, record, results, self._kept)
            return self._kept

    def _index_near(
        self, record: GraphRecord, side: Side, text: str, measure: Measure, stored: Stored
    ) -> TextIndex:
        log.info(
            "Estimated from the part of the graph near this text. --whole-graph is slower, and "
            "gives the same answer as 'graphsim serve'"
        )
        database = self._database
        puller = Puller(database, record)
        if isinstance(measure, TextAndClicks):
            graph, shares = near_text.compact_part(database, puller, side, text, measure)
            return TextIndex.of(graph, measure, stored, None, shares)
        assert isinstance(measure, FittedMeasure)
        edges = near_text.edges_near_text(database, puller, side, text)
        graph = near_text.as_read_by(measure, puller, edges)
        if not stored.model and (fixed := measure.estimator(measure.view(graph)).default_model()):
            log.info(
                "Using the fixed model; 'graphsim compute %s' fits one on this log", measure.name
            )
            stored = stored._replace(model=fixed.to_json())
        bids = bid_terms(database, record) if stored.stem_language else None
        return TextIndex.of(graph, measure, stored, bids)


def _reads_whole(record: GraphRecord, asked: bool | None) -> bool:
    queries = record.source_count
    if asked is not None or record.attachment:
        return bool(asked) or queries <= WHOLE_GRAPH_QUERIES
    return queries <= min(KEPT_QUERIES, machine.memory_budget() / prices.TEXT_INDEX_QUERY_BYTES)
