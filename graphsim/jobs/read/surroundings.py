"""Pull the part of a large graph that decides a pair's score, with every edge of the two nodes."""

import numpy as np
import polars as pl

from graphsim.domain.kinds import SHARE_RULE
from graphsim.graph.graph import Graph
from graphsim.jobs.suggest.near_text import as_read_by, edges_near_text
from graphsim.measures import AdamicAdar, Measure, SimRank
from graphsim.measures.counting import Counting
from graphsim.store import keys
from graphsim.store.catalog import ResultRecord
from graphsim.store.database import Database
from graphsim.store.layout import Side
from graphsim.store.pull import Puller, each_pair_once
from graphsim.store.search import needs_word_index

WHOLE_GRAPH_EDGES = 100_000
"""A graph of up to this many edges is pulled whole."""
_ROUNDS = 4
_EDGES_PER_ROUND = 10_000
_NODES_PER_ROUND = 1_500
_EDGES_PER_NODE = 5_000
_RESULTS = 30
_QUERIES_PER_RESULT = 200
_EDGES_PER_QUERY = 500


def surroundings(
    database: Database,
    puller: Puller,
    side: Side,
    pair: list[str],
    measure: Measure,
    result: ResultRecord | None,
) -> Graph | None:
    """Return None where the graph is small, or the measure needs all of it."""
    # A model is fitted on the whole log, so only a stored model can score a part.
    by_words = result and result.model and needs_word_index(puller.record, result)
    has_part = by_words or measure.local or isinstance(measure, SimRank)
    if side.target_side or not has_part or _is_small(database, side):
        return None
    if by_words:
        return _by_words(database, puller, side, pair, measure)
    tables = [_edges(puller, side, pair)]
    if _needs_shared_neighbors_whole(measure, side, puller.record.rate_rule):
        links = _links(side, tables[0]).unique(["near", "far"])
        shared = links.filter(pl.len().over("far") == 2)["far"].unique().to_list()
        tables.append(_edges(puller, side.opposite, shared))
    if not measure.local:
        tables += _where_walkers_go(database, puller, side, pair, tables[0])
    return puller.graph_of([each_pair_once(tables)])


def _is_small(database: Database, side: Side) -> bool:
    for file in ("pull/count_type", "pull/count_up_to"):  # an instant upper bound, then the count
        query = side.statement(file, most=WHOLE_GRAPH_EDGES + 1)
        if database.read_one(query)["edges"] <= WHOLE_GRAPH_EDGES:
            return True
    return False


def _needs_shared_neighbors_whole(measure: Measure, side: Side, rate_rule: str) -> bool:
    """Some measures read the neighbours' degrees, or rates that are shares of their weights."""
    if measure.local:
        return isinstance(measure, AdamicAdar) or not isinstance(measure, Counting)
    return measure.uses_rates and rate_rule == SHARE_RULE and side.from_targets


def links_of(puller: Puller, side: Side, some: list[str]) -> pl.DataFrame:
    """Return all links of some nodes: near, far, and how much each draws."""
    return _links(side, _edges(puller, side, some)).filter(pl.col("near").is_in(some))


def _edges(puller: Puller, side: Side, some: list[str], most: int | None = None) -> pl.DataFrame:
    return each_pair_once([puller.edges_of(way, some, most) for way in side.ways])


def _links(side: Side, edges: pl.DataFrame) -> pl.DataFrame:
    """Return the edges as a walker on that side sees them: near, far, and the draw of each."""
    draw = pl.col("rate" if "rate" in edges.columns else "weight")
    forward = edges.select(near="source", far="target", draw=draw)
    backward = edges.select(near="target", far="source", draw=draw)
    return pl.concat(backward if way.from_targets else forward for way in side.ways)


def _where_walkers_go(
    database: Database, puller: Puller, side: Side, pair: list[str], own_edges: pl.DataFrame
) -> list[pl.DataFrame]:
    """Pull the edges of the nodes that walkers from the pair are likeliest to reach."""
    tables = [own_edges]
    pulled = {side.opposite.name: set[str]()} | {side.name: set(pair)}
    walkers = pl.DataFrame({"near": pair, "chance": 1.0})
    for _ in range(_ROUNDS):
        walkers = _after_a_step(walkers, _links(side, each_pair_once(tables)))
        side = side.opposite
        new = [key for key in walkers["near"] if key not in pulled[side.name]]
        chosen = _affordable(database, side, new[:_NODES_PER_ROUND])
        tables.append(_edges(puller, side, chosen, _EDGES_PER_NODE))
        pulled[side.name].update(chosen)
    return tables[1:]


def _after_a_step(walkers: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """Return where the walkers are after one more step, the likeliest place first."""
    share = (pl.col("draw") / pl.col("draw").sum().over("near")).fill_nan(0)
    steps = links.join(walkers, on="near").select(near="far", chance=pl.col("chance") * share)
    # Rounded, so that the order in which chances were added breaks no tie.
    places = steps.group_by("near").agg(pl.col("chance").sum().round_sig_figs(9))
    return places.sort("chance", "near", descending=[True, False])


def _affordable(database: Database, side: Side, some: list[str]) -> list[str]:
    """Return the first of the nodes, up to a round's worth of edges."""
    stored = side.end.stored(some)
    degrees = np.sum([keys.degrees(database, way, stored) for way in side.ways], axis=0)
    spent = np.minimum(degrees, _EDGES_PER_NODE).cumsum()
    return some[: np.count_nonzero(spent <= _EDGES_PER_ROUND)]


def _by_words(
    database: Database, puller: Puller, side: Side, pair: list[str], measure: Measure
) -> Graph:
    """Pull what `suggest` reads for the first query, and the queries of both ones' documents."""
    own = puller.edges_of(side, pair)
    heaviest = own.sort("weight", "target", descending=[True, False])
    results = set(heaviest.group_by("source").head(_RESULTS)["target"])
    rivals = set(puller.edges_of(side.opposite, results, _QUERIES_PER_RESULT)["source"])
    near = edges_near_text(database, puller, side, pair[0])
    others = puller.edges_of(side, rivals - set(near["source"]), _EDGES_PER_QUERY)
    graph = as_read_by(measure, puller, each_pair_once([own, near, others]))
    return graph.with_sources(puller.texts_of(side, pl.Series(pair))["key"])
