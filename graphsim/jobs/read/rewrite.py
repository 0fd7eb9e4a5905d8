"""Rewrites by `intent` for any text, also one that the log never saw."""

import json
import logging

import numpy as np
import polars as pl

from graphsim.domain.decisions import Entry
from graphsim.engines.intent.model import Model
from graphsim.engines.intent.rewriter import Preparation
from graphsim.engines.plan import score_block
from graphsim.engines.rewrites import CANDIDATES, RewriteFilter
from graphsim.graph.graph import View
from graphsim.graph.keys import nodes_of
from graphsim.jobs.compute.options import ComputeOptions
from graphsim.jobs.load.side_data import bid_terms
from graphsim.jobs.read.stored import titled
from graphsim.jobs.read.suggest import asked_text
from graphsim.measures import Intent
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
_QUERIES_PER_RESULT = 50
_RESULTS = 30
_EDGES_PER_QUERY = 500


def rewrite(
    database: Database, graph: str, text: str, measure: Intent, limit: int
) -> list[Similar]:
    record = catalog.graph(database, graph)
    side, text = asked_text(record, measure, text)
    decisions = DecisionStore(graph).current(database.read)
    computed = _computed(database, record, side, text, measure)
    best = decisions.applied_to(text, computed, limit)[:limit]
    return titled(database, side, [entry.key for entry in best], [entry.score for entry in best])


def _computed(
    database: Database, record: GraphRecord, side: Side, text: str, measure: Intent
) -> list[Entry]:
    result = _stored_result(database, record.graph)
    model = Model.from_json(result.model) if result and result.model else None
    puller = Puller(database, record)
    if record.source_count <= WHOLE_GRAPH_QUERIES:
        pulled = puller.whole()
    else:
        pulled = puller.graph_of([edges_near_text(database, puller, side, text)])
        if model is None:
            log.info("Using the fixed model; 'graphsim compute intent' fits one on this log")
            model = Model()
    if not pulled.weights.nnz:
        return []
    view = View(puller.by_people(pulled).with_sources(pl.Series([text])))
    scorer = Preparation(view, measure.confidence, measure.seed, earlier=model)()
    source = nodes_of(view.keys, [text]).astype(np.int32)
    lists = score_block(scorer, CANDIDATES, source)
    if result and (keep := _rewrite_filter(database, record, result, view)):
        lists = keep(lists, CANDIDATES)
    return [Entry(*row) for row in lists.edges(view.keys).select("target", "score").rows()]


def _stored_result(database: Database, graph: str) -> ResultRecord | None:
    """A finished one first; of those the one called intent, or else the latest of that measure."""
    results = catalog.results(database, graph)
    stored = [result for result in results if result.measure == Intent.name and not result.dropping]
    return max(
        stored, key=lambda r: (r.is_finished, r.name == Intent.name, r.computed_at), default=None
    )


def _rewrite_filter(
    database: Database, record: GraphRecord, result: ResultRecord, view: View
) -> RewriteFilter | None:
    options = ComputeOptions(**json.loads(result.options))
    if not options.rewrites:
        return None
    return RewriteFilter(view.keys, options.stem_language, bid_terms(database, record))


def edges_near_text(database: Database, puller: Puller, side: Side, text: str) -> pl.DataFrame:
    """Of the queries of like wording, and of the most clicked queries of their main results."""
    index, some_words = WordIndex(database, side), words(text)[:_MOST_WORDS]
    alike = [*keys.titles(database, side, [text]), *index.alike(some_words, _MATCHES)]
    for word in some_words:
        alike += index.alike([word], _MATCHES_PER_WORD)
    edges = puller.edges_of(side, set(alike), _EDGES_PER_QUERY)
    places = pl.DataFrame({"source": alike}, {"source": pl.String}).with_row_index("place", 1)
    vote = pl.col("weight") / pl.col("weight").sum().over("place") / pl.col("place")
    votes = edges.join(places, on="source").select("target", vote=vote).group_by("target").sum()
    results = votes.sort("vote", "target", descending=[True, False])["target"][:_RESULTS]
    others = set(puller.edges_of(side.opposite, results, _QUERIES_PER_RESULT)["source"])
    return pl.concat([edges, puller.edges_of(side, others - set(alike), _EDGES_PER_QUERY)])
