"""How good `boosts` are with no search engine, and what positions and planted clicks do to them."""

import math
from dataclasses import replace
from statistics import median_low

import numpy as np
import polars as pl

from benchmarks.common import Inputs
from benchmarks.planting import BANDS, QUERIES_PER_BAND, TRIED_CLICKS, Shop
from graphsim.domain.kinds import Kind
from graphsim.engines.holdout import kept_clicks
from graphsim.engines.plan import all_lists
from graphsim.evaluate.agreement import PAST
from graphsim.evaluate.options import EvaluateOptions
from graphsim.evaluate.ranking import evaluate_ranking
from graphsim.evaluate.results import Evaluation
from graphsim.evaluate.specs import MeasureSpec
from graphsim.graph.graph import Graph
from graphsim.graph.keys import nodes_of
from graphsim.graph.matrices import with_values
from graphsim.measures import Boosts

POSITION_POWERS = 0, 0.5, 1
LAST_POSITION = 20  # the log has a few average positions in the millions


def _titled(graph: Graph, titles: pl.DataFrame, add_new: bool) -> Graph:
    queries = pl.DataFrame({"key": graph.source_keys, "text": graph.source_keys})
    return graph.with_texts(queries, titles, add_new)


def _judged(past: Graph, later: Graph) -> Evaluation:
    evaluation, specs = Evaluation("", Kind.CLICKS), [MeasureSpec.parse("boosts", Kind.CLICKS)]
    evaluate_ranking(evaluation, past, specs, EvaluateOptions(), later)
    return evaluation


def _row(name: str, evaluation: Evaluation, measure: str = "boosts") -> None:
    print(f"| {name} |", *(f"{m.estimates[measure].mean:.3f} |" for m in evaluation.metrics))


def _shop_log(inputs: Inputs) -> pl.DataFrame:
    return pl.read_csv(inputs.data("bestbuy/clicks.csv"), infer_schema=False)


def _titles(inputs: Inputs) -> pl.DataFrame:
    products = inputs.data("bestbuy/products.tsv")
    table = pl.read_csv(products, separator="\t", infer_schema=False, quote_char=None)
    return table.select(key="sku", text="title")


def _by_time(log: pl.DataFrame, titles: pl.DataFrame) -> None:
    cut = len(log) * 7 // 10
    past, later = (Graph.from_edges(Kind.CLICKS, Shop.of(p).edges) for p in (log[:cut], log[cut:]))
    print("| MRR@10 | All | Seen | Unseen |")
    without_titles = _judged(past, later)
    _row("own clicks", without_titles, "own clicks")
    _row("no titles", without_titles)
    _row("titles of clicked products", _judged(_titled(past, titles, False), later))
    _row("all titles", _judged(_titled(past, titles, True), later))
    once = replace(past, weights=with_values(past.weights, np.ones(past.weights.nnz)))
    thin = _judged(_titled(once, titles, True), later)
    _row("one click a pair: own clicks", thin, "own clicks")
    _row("one click a pair: all titles", thin)


def boosts(inputs: Inputs) -> None:
    """The lists alone, from the first 70% of Best Buy's clicks, on the clicks that came later."""
    _by_time(_shop_log(inputs), _titles(inputs))


def boosts_trial(inputs: Inputs) -> None:
    """The same within the first 70%. Choose constants on this, never on `boosts`."""
    log = _shop_log(inputs)
    _by_time(log[: len(log) * 7 // 10], _titles(inputs))


def positions(inputs: Inputs) -> None:
    """On ZZQueryLog, a click at position p counts p to some power, as if less often looked at."""
    log = pl.read_csv(inputs.data("zzquerylog/clicks.tsv"), separator="\t", quote_char=None)
    pairs = log.select(source="query", target="doc", weight="clicks", at="average_position")
    graph = Graph.from_edges(Kind.CLICKS, pairs.drop("at"))
    weighted = pairs.with_columns(
        weight=pl.col("weight") * pl.col("at").clip(1, LAST_POSITION)
    ).drop("at")
    position = Graph.from_edges(Kind.CLICKS, weighted).weights.data / graph.weights.data
    print("| Clicks kept | Counted as | MRR@10 on held-out clicks | On those × √p | On those × p |")
    for share in (PAST, 0.01):
        kept = kept_clicks(graph.weights, share, np.random.default_rng(0))
        for power in POSITION_POWERS:
            past = graph.reweighted(kept * position**power)
            judges = ((graph.weights.data - kept) * position**p for p in POSITION_POWERS)
            found = (_judged(past, graph.reweighted(later)).metrics[0] for later in judges)
            cells = (f"{metric.estimates['boosts'].mean:.4f} |" for metric in found)
            print(f"| {share:.0%} | p^{power} |", *cells)


def _clicks_to_plant(shop: Shop, titles: pl.DataFrame, query: str, product: str) -> float:
    for clicks in TRIED_CLICKS:
        planted = pl.DataFrame({"source": [query], "target": [product], "weight": [clicks]})
        graph = Graph.from_edges(Kind.CLICKS, pl.concat([shop.edges, planted]))
        view = Boosts().view(_titled(graph, titles, True))
        sources = nodes_of(view.keys, [query])
        lists = all_lists(Boosts().plan(view), view.size, 10, sources, view.candidates)
        if product in lists.edges(view.keys, view.members.keys)["target"]:
            return clicks
    return math.inf


def planted_boosts(inputs: Inputs) -> None:
    """Made-up clicks on one query, for a new product and for a best seller that it lacks."""
    shop, titles = Shop.of(_shop_log(inputs)), _titles(inputs)
    totals = shop.edges.group_by("target").agg(pl.sum("weight"))
    best_sellers = totals.sort("weight", "target", descending=True)["target"].to_list()

    def lacking(query: str) -> str:
        own = set(shop.edges.filter(source=query)["target"])
        return next(product for product in best_sellers if product not in own)

    print("| The query's clicks | A new product | A best seller |")
    for low, high in BANDS:
        band = [query for query, clicks in shop.traffic.items() if low <= clicks <= high]
        places = np.unique(np.linspace(0, len(band) - 1, QUERIES_PER_BAND, dtype=int))
        cells = []
        for product_for in (lambda query: "new", lacking):
            takes = [
                _clicks_to_plant(shop, titles, band[at], product_for(band[at])) for at in places
            ]
            cells.append(f"{median_low(takes)} ({min(takes)} to {max(takes)}) |")
        print(f"| {low} to {shop.traffic[band[0]]:,} |", *cells, flush=True)


BENCHMARKS = boosts, boosts_trial, positions, planted_boosts
