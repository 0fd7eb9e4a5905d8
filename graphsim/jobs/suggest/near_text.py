"""Pull the part of a large graph that decides the answer to one text."""

import numpy as np
import polars as pl

from graphsim.graph.graph import Graph
from graphsim.measures import Measure
from graphsim.measures.cohits import TextAndClicks
from graphsim.store import keys
from graphsim.store.database import Database
from graphsim.store.layout import Side
from graphsim.store.pull import Puller
from graphsim.store.search import WordIndex
from graphsim.text.words import Language, words

_ALIKE, _ALIKE_PER_WORD, _MOST_ALIKE_WORDS = 300, 50, 16
_DOCUMENTS, _QUERIES_PER_DOCUMENT = 30, 50
_MATCHES = 200  # per word, and for all words together
_MOST_WORDS = 32
_EDGES_PER_NODE = 500
_NODES_PER_QUERY = 50


def edges_near_text(database: Database, puller: Puller, side: Side, text: str) -> pl.DataFrame:
    """Pull the queries of like wording, and the most clicked queries of their main documents."""
    index, some_words = WordIndex(database, side), words(text)[:_MOST_ALIKE_WORDS]
    alike = [*keys.titles(database, side, [text]), *index.alike(some_words, _ALIKE)]
    for word in some_words:
        alike += index.alike([word], _ALIKE_PER_WORD)
    edges = puller.edges_of(side, set(alike), _EDGES_PER_NODE)
    places = pl.DataFrame({"source": alike}, {"source": pl.String}).with_row_index("place", 1)
    vote = pl.col("weight") / pl.col("weight").sum().over("place") / pl.col("place")
    votes = edges.join(places, on="source").select("target", vote=vote).group_by("target").sum()
    documents = votes.sort("vote", "target", descending=[True, False])["target"][:_DOCUMENTS]
    others = set(puller.edges_of(side.opposite, documents, _QUERIES_PER_DOCUMENT)["source"])
    return pl.concat([edges, puller.edges_of(side, others - set(alike), _EDGES_PER_NODE)])


def as_read_by(measure: Measure, puller: Puller, edges: pl.DataFrame) -> Graph:
    """Return some clicks as the measure reads them: by people, and with the documents' titles."""
    graph = puller.graph_of([edges])
    if measure.counts_people:
        graph = puller.by_people(graph)
    if not measure.uses_titles:
        return graph
    titles = puller.texts_of(puller.record.layout.sides[-1], graph.target_keys)
    queries = pl.DataFrame({"key": graph.source_keys, "text": graph.source_keys})
    return graph.with_texts(queries, titles, adding=False)


def compact_part(
    database: Database, puller: Puller, side: Side, text: str, measure: TextAndClicks
) -> tuple[Graph, dict[str, float]]:
    """Return Co-HITS's subgraph, and each of the text's stems' share of the whole log."""
    language = Language(measure.language)
    seeds, shares = _seeds(database, side, text, language, puller.record.source_count)
    return _compact_graph(puller, side, seeds, measure.max_nodes), shares


def _seeds(
    database: Database, side: Side, text: str, language: Language, queries: int
) -> tuple[list[str], dict[str, float]]:
    """Return the queries that best match the text, and each of its stems' share of all terms."""
    some_words = list(dict.fromkeys(language.content_words(text)))[:_MOST_WORDS]
    pairs = list(zip(some_words, language.stems(some_words), strict=True))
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
