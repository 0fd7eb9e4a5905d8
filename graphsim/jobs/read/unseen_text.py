"""Score any text with a fitted measure, also a text that the log never saw."""

import logging
from dataclasses import replace

import numpy as np
import polars as pl

from graphsim.domain.decisions import Entry
from graphsim.engines.plan import score_block
from graphsim.engines.rewrites import CANDIDATES, RewriteFilter
from graphsim.graph.keys import nodes_of
from graphsim.jobs.load.side_data import bid_terms
from graphsim.jobs.read.stored import titled
from graphsim.jobs.read.suggest import asked_text
from graphsim.measures.base import FittedMeasure
from graphsim.store import catalog, keys
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.decisions import DecisionStore
from graphsim.store.layout import Side
from graphsim.store.pull import Puller
from graphsim.store.search import WordIndex
from graphsim.summaries import Similar
from graphsim.text.words import words

log = logging.getLogger(__name__)

WHOLE_GRAPH_QUERIES = 10_000
"""A graph of up to this many queries is pulled whole; of a larger one, only the text's part."""
_MATCHES = 300
_MATCHES_PER_WORD = 50
_MOST_WORDS = 16
_QUERIES_PER_DOCUMENT = 50
_DOCUMENTS = 30
_EDGES_PER_QUERY = 500


def answer(
    database: Database, graph: str, text: str, measure: FittedMeasure, limit: int
) -> list[Similar]:
    record = catalog.graph(database, graph)
    side, text = asked_text(record, measure, text)
    entries = _computed(database, record, side, text, measure)
    if measure.shape.takes_decisions:
        decisions = DecisionStore(graph).current(database.read, side.target_side)
        entries = decisions.applied_to(text, entries, limit)
    found, scores = [entry.key for entry in entries], [entry.score for entry in entries]
    return titled(database, side.members, found[:limit], scores[:limit])


def _computed(
    database: Database, record: GraphRecord, side: Side, text: str, measure: FittedMeasure
) -> list[Entry]:
    result = _stored_result(database, record.graph, measure.name)
    puller = Puller(database, record, measure.uses_rates)
    is_part = record.source_count > WHOLE_GRAPH_QUERIES
    if is_part:
        pulled = puller.graph_of([edges_near_text(database, puller, side, text)])
    else:
        pulled = puller.whole()
    if not pulled.weights.nnz:
        return []
    if measure.counts_people:
        pulled = puller.by_people(pulled)
    view = measure.view(pulled.with_sources(pl.Series([text])))
    estimator = measure.estimator(view).keeping(result.model if result else None)
    if is_part and not estimator.earlier and (fixed := estimator.default_model()):
        log.info("Using the fixed model; 'graphsim compute %s' fits one on this log", measure.name)
        estimator = replace(estimator, earlier=fixed)
    source = nodes_of(view.keys, [text]).astype(np.int32)
    lists = score_block(estimator.scorer(), CANDIDATES, source)
    if result and result.option("rewrites"):
        language, terms = result.option("stem_language"), bid_terms(database, record)
        lists = RewriteFilter(view.keys, language, terms)(lists, CANDIDATES)
    edges = lists.edges(view.keys, view.members.keys)
    return [Entry(*row) for row in edges.select("target", "score").rows()]


def _stored_result(database: Database, graph: str, measure: str) -> ResultRecord | None:
    """Prefer a finished result, then the one that is named after the measure, then the latest."""
    stored = [
        r for r in catalog.results(database, graph) if r.measure == measure and not r.dropping
    ]
    return max(
        stored, key=lambda r: (r.is_finished, r.name == measure, r.computed_at), default=None
    )


def edges_near_text(database: Database, puller: Puller, side: Side, text: str) -> pl.DataFrame:
    """Pull the queries of like wording, and the most clicked queries of their main documents."""
    index, some_words = WordIndex(database, side), words(text)[:_MOST_WORDS]
    alike = [*keys.titles(database, side, [text]), *index.alike(some_words, _MATCHES)]
    for word in some_words:
        alike += index.alike([word], _MATCHES_PER_WORD)
    edges = puller.edges_of(side, set(alike), _EDGES_PER_QUERY)
    places = pl.DataFrame({"source": alike}, {"source": pl.String}).with_row_index("place", 1)
    vote = pl.col("weight") / pl.col("weight").sum().over("place") / pl.col("place")
    votes = edges.join(places, on="source").select("target", vote=vote).group_by("target").sum()
    documents = votes.sort("vote", "target", descending=[True, False])["target"][:_DOCUMENTS]
    others = set(puller.edges_of(side.opposite, documents, _QUERIES_PER_DOCUMENT)["source"])
    return pl.concat([edges, puller.edges_of(side, others - set(alike), _EDGES_PER_QUERY)])
