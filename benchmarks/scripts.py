"""What a team would write in place of graphsim's loader and writer. They are given the lists."""

from collections.abc import Callable
from pathlib import Path

import neo4j
import polars as pl

BATCH = 10_000
Script = Callable[[neo4j.Session, Path, pl.DataFrame], None]

_MERGE_CLICKS = """UNWIND $rows AS row
MERGE (q:Query {graph: 'default', key: row.query}) MERGE (r:Result {graph: 'default', key: row.ad})
MERGE (q)-[c:CLICKED]->(r) SET c.clicks = row.clicks, c.impressions = row.impressions"""
_MERGE_LISTS = """UNWIND $rows AS row
MATCH (a:Query {graph: 'default', key: row.source})
MATCH (b:Query {graph: 'default', key: row.target})
MERGE (a)-[s:SIMILAR_TO {measure: 'simrank++'}]->(b) SET s.score = row.score, s.rank = row.rank"""
_CREATE_QUERIES = "UNWIND $query AS key CREATE (:Query {graph: 'default', key: key})"
_CREATE_RESULTS = "UNWIND $ad AS key CREATE (:Result {graph: 'default', key: key})"
_CREATE_CLICKS = """UNWIND range(0, size($query) - 1) AS i
MATCH (q:Query {graph: 'default', key: $query[i]}) MATCH (r:Result {graph: 'default', key: $ad[i]})
CREATE (q)-[:CLICKED {clicks: $clicks[i], impressions: $impressions[i]}]->(r)"""
_CREATE_LISTS = """UNWIND range(0, size($source) - 1) AS i
MATCH (a:Query {graph: 'default', key: $source[i]})
MATCH (b:Query {graph: 'default', key: $target[i]})
CREATE (a)-[:SIMILAR_TO {measure: 'simrank++', score: $score[i], rank: $rank[i]}]->(b)"""


def _begin(session: neo4j.Session, log: Path) -> pl.DataFrame:
    """graphsim's constraints on the keys, and the rows in key order, as graphsim writes them."""
    for label in ("Query", "Result"):
        session.run(
            f"CREATE CONSTRAINT FOR (n:{label}) REQUIRE (n.graph, n.key) IS UNIQUE"
        ).consume()
    return pl.read_csv(log, separator="\t").sort("query", "ad")


def by_merge(session: neo4j.Session, log: Path, lists: pl.DataFrame) -> None:
    """The usual script, which is safe to run twice."""
    for text, table in ((_MERGE_CLICKS, _begin(session, log)), (_MERGE_LISTS, lists)):
        for part in table.iter_slices(BATCH):
            session.run(text, rows=part.to_dicts()).consume()


def by_create(session: neo4j.Session, log: Path, lists: pl.DataFrame) -> None:
    """The least that a script can do. It only fills an empty database."""
    clicks = _begin(session, log)
    for text, table in (
        (_CREATE_QUERIES, clicks.select(pl.col("query").unique().sort())),
        (_CREATE_RESULTS, clicks.select(pl.col("ad").unique().sort())),
        (_CREATE_CLICKS, clicks),
        (_CREATE_LISTS, lists),
    ):
        for part in table.iter_slices(BATCH):
            session.run(text, part.to_dict(as_series=False)).consume()
