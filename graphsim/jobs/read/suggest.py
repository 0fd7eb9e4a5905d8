"""Suggest queries for any text by Co-HITS, computed on the spot from a neighbourhood."""

import numpy as np
import polars as pl

from graphsim import engines
from graphsim.errors import UsageError
from graphsim.graph.graph import Graph, View
from graphsim.jobs.read.stored import titled
from graphsim.measures import Measure
from graphsim.measures.cohits import TextAndClicks
from graphsim.store import catalog, keys
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database
from graphsim.store.layout import Side
from graphsim.store.pull import Puller
from graphsim.store.search import WordIndex
from graphsim.summaries import Similar
from graphsim.text.personal import is_personal
from graphsim.text.words import Language

_MATCHES = 200  # per word, and for all words together
_MOST_WORDS = 32
_EDGES_PER_NODE = 500
_NODES_PER_QUERY = 50


def suggest(
    database: Database, graph: str, text: str, measure: TextAndClicks, limit: int
) -> list[Similar]:
    record = catalog.graph(database, graph)
    side, text = asked_text(record, measure, text)
    seeds, shares = _seeds(database, side, text, Language(measure.language), record.source_count)
    view = View(_compact_graph(Puller(database, record), side, seeds, measure.max_nodes))
    if not view.links.nnz:
        return []
    is_whole = view.size >= record.source_count
    personal = is_personal(view.keys).to_numpy()
    k = min(limit + int(personal.sum()), view.size)
    lists = engines.cohits.rank_for_text(
        view, measure.settings(), text, k, {} if is_whole else shares
    )
    listed = np.flatnonzero((lists.scores[0] > 0) & ~personal[lists.targets[0]])[:limit]
    found = view.keys.gather(lists.targets[0][listed]).to_list()
    return titled(database, side, found, lists.scores[0][listed].tolist())


def asked_text(record: GraphRecord, measure: Measure, text: str) -> tuple[Side, str]:
    """Return the queries' side, and the text as a key of that side."""
    measure.orientation(record.layout.kind)
    side = record.layout.side("queries", measure.shape.target)
    if not side.key_of(text):
        raise UsageError("The text is empty. Give some words to find queries for.")
    return side, side.key_of(text)


def _seeds(
    database: Database, side: Side, text: str, language: Language, queries: int
) -> tuple[list[str], dict[str, float]]:
    """Return the queries that best match the text, and each of its stems' share of all terms."""
    words = list(dict.fromkeys(language.content_words(text)))[:_MOST_WORDS]
    pairs = list(zip(words, language.stems(words), strict=True))
    index = WordIndex(database, side)
    by_stem = {stem: index.matches([(word, stem)], _MATCHES) for word, stem in pairs}
    best = index.matches(pairs, _MATCHES, _MATCHES).keys if len(pairs) > 1 else []
    found = [
        *keys.titles(database, side, [text]),
        *best,
        *(k for m in by_stem.values() for k in m.keys),
    ]
    terms = {key: language.terms(key) for key in found}
    # The index is only a sieve: stems decide what matches, as in a stored result.
    holding = {stem: sum(stem in terms[key] for key in m.keys) for stem, m in by_stem.items()}
    counts = {s: m.total * holding[s] / max(len(m.keys), 1) for s, m in by_stem.items()}
    all_terms = queries * np.mean([len(t) for t in terms.values()] or [1])
    shares = {stem: float(count / max(all_terms, 1)) for stem, count in counts.items()}

    def likelihood(key: str) -> float:
        own = terms[key]
        return sum(
            np.log1p(own.count(s) / len(own) / p) for s, p in shares.items() if p and s in own
        )

    seeds = sorted(
        (key for key in terms if likelihood(key)),
        key=lambda key: (key != text, -likelihood(key), key),
    )
    return seeds[:_MATCHES], shares


def _compact_graph(puller: Puller, side: Side, seeds: list[str], most: int) -> Graph:
    """Grow from the best seeds, along the most clicked edges, until there are enough nodes."""
    seen = {side.name: set(seeds), side.opposite.name: set()}
    tables: list[pl.DataFrame] = []
    frontier = seeds
    while frontier:
        near, far = ("target", "source") if side.from_targets else ("source", "target")
        reached: list[str] = []
        for low in range(0, len(frontier), _NODES_PER_QUERY):
            if (
                sum(map(len, seen.values())) >= most
                and len(tables) > len(seeds) / _NODES_PER_QUERY + 1
            ):
                return puller.graph_of([pl.concat(tables).unique(["source", "target"])])
            part = frontier[low : low + _NODES_PER_QUERY]
            tables.append(puller.edges_of(side, part, _EDGES_PER_NODE))
            order = pl.col(near).replace_strict(part, range(len(part)), default=0)
            ends = tables[-1].sort(order, -pl.col("weight"), far)[far].unique(maintain_order=True)
            reached += (new := [key for key in ends if key not in seen[side.opposite.name]])
            seen[side.opposite.name].update(new)
        side, frontier = side.opposite, reached
    return puller.graph_of([pl.concat(tables).unique(["source", "target"])] if tables else [])
