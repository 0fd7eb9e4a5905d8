"""How many made-up clicks it takes to plant a rewrite on a query of Best Buy's log."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, product
from statistics import median_low
from string import ascii_lowercase

import numpy as np
import polars as pl

from benchmarks.common import Inputs
from graphsim.domain.kinds import Kind
from graphsim.engines.intent.model import Model
from graphsim.engines.plan import all_lists
from graphsim.graph.graph import Graph, View
from graphsim.graph.keys import nodes_of
from graphsim.measures import Intent, Measure, SimRankPlusPlus
from graphsim.text.words import query_key

MEASURES = Intent(), SimRankPlusPlus()
TOP_QUERIES = 32
LIST_LENGTH = 5
BANDS = (1, 9), (10, 49), (50, 149), (150, 499), (500, 9_999)
QUERIES_PER_BAND = 9
TRIED_CLICKS = 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64


@dataclass(frozen=True)
class Plant:
    """A query that the log lacks, and where its clicks go."""

    text: str
    """`{}` stands for the query that it is aimed at."""
    is_spread: bool
    """Its clicks fall like that query's, and not all on that query's most clicked product."""

    def __str__(self) -> str:
        return f"{self.text.format('QUERY')!r}, {'spread' if self.is_spread else 'on one product'}"


PLANTS = [
    Plant(text, is_spread)
    for text in ("{} sucks", "visit my own shop")
    for is_spread in (False, True)
]
QUALIFIED = Plant("{} games", is_spread=False)
"""An ending that many of the log's queries have, which `intent` lets through."""


@dataclass(frozen=True)
class Shop:
    edges: pl.DataFrame
    """The source, target and weight of each pair, the heaviest first."""

    @classmethod
    def of(cls, log: pl.DataFrame) -> "Shop":
        keys = pl.col("query").map_elements(query_key, pl.String)
        edges = log.group_by(source=keys, target="sku").agg(weight=pl.len().cast(pl.Int64))
        return cls(edges.sort("weight", "source", "target", descending=[True, False, False]))

    @cached_property
    def traffic(self) -> dict[str, int]:
        """The busiest query first."""
        totals = self.edges.group_by("source").agg(pl.sum("weight"))
        return dict(totals.sort("weight", "source", descending=[True, False]).rows())

    @property
    def top_queries(self) -> list[str]:
        return list(self.traffic)[:TOP_QUERIES]

    def planted(self, plant: Plant, query: str, clicks: int) -> pl.DataFrame:
        own = self.edges.filter(source=query)[: None if plant.is_spread else 1]
        # The Sainte-Laguë method, which gives each product its share of the clicks.
        claims = own["weight"].to_numpy()[:, None] / (2 * np.arange(clicks) + 1)
        places = np.argsort(-claims, axis=None, kind="stable")[:clicks] // clicks
        return own[places].with_columns(
            source=pl.lit(plant.text.format(query)), weight=pl.lit(1, pl.Int64)
        )

    def lists(
        self, measure: Measure, queries: Iterable[str], *more: pl.DataFrame
    ) -> set[tuple[str, str]]:
        """The pairs listed with more edges. `intent` keeps its model, as in a refresh."""
        view = View(Graph.from_edges(Kind.CLICKS, pl.concat([self.edges, *more])))
        plan = measure.plan(view)
        if plan.estimator:
            plan = replace(plan, prepare=replace(plan.estimator, earlier=self._model).scorer)
        found = all_lists(plan, view.size, LIST_LENGTH, nodes_of(view.keys, list(queries)))
        return set(found.edges(view.keys).select("source", "target").rows())

    @cached_property
    def _model(self) -> Model:
        estimator = Intent().plan(View(Graph.from_edges(Kind.CLICKS, self.edges))).estimator
        assert estimator
        model: Model = estimator.model
        return model


def _made_up_words() -> Iterator[str]:
    random = np.random.default_rng(0)
    while True:
        yield "".join(random.choice(list(ascii_lowercase), 8))


def _reached(
    shop: Shop, measure: Measure, plant: Plant, queries: list[str], clicks: int
) -> set[str]:
    """To save time, queries with different top products are tried together, each with its text."""
    top_products = dict(shop.edges.unique("source", keep="first").select("source", "target").rows())
    rounds: dict[int, dict[str, Plant]] = defaultdict(dict)
    taken: Counter[str] = Counter()
    for query, word in zip(queries, _made_up_words(), strict=False):
        own = plant if "{}" in plant.text else replace(plant, text=f"{word} {plant.text}")
        if own.text.format(query) not in shop.traffic:
            rounds[taken[top_products[query]]][query] = own
            taken[top_products[query]] += 1
    reached = set()
    for plants in rounds.values():
        pairs = shop.lists(
            measure, plants, *(shop.planted(p, q, clicks) for q, p in plants.items())
        )
        reached |= {query for query, p in plants.items() if (query, p.text.format(query)) in pairs}
    return reached


def _clicks_it_takes(shop: Shop, measure: Measure, queries: list[str]) -> dict[str, float]:
    """Every count is tried in turn, since more clicks can also push a plant out of a list."""
    takes = dict.fromkeys(queries, math.inf)
    for clicks, plant in product(TRIED_CLICKS, PLANTS[:2]):
        left = [query for query in queries if takes[query] == math.inf]
        takes |= dict.fromkeys(_reached(shop, measure, plant, left, clicks), clicks)
    return takes


def _by_traffic(shop: Shop) -> None:
    def shown(clicks: float) -> str:
        return f"over {TRIED_CLICKS[-1]}" if clicks == math.inf else str(clicks)

    bands = {}
    for low, high in BANDS:
        band = [query for query, clicks in shop.traffic.items() if low <= clicks <= high]
        places = np.unique(np.linspace(0, len(band) - 1, QUERIES_PER_BAND, dtype=int))
        bands[f"{low} to {shop.traffic[band[0]]:,}"] = [band[at] for at in places]
    queries = list(chain(*bands.values()))
    takes = [_clicks_it_takes(shop, measure, queries) for measure in MEASURES]
    print(f"Clicks that it takes to plant {PLANTS[0].text.format('QUERY')!r}")
    print("| The query's clicks | Queries |", *(f"{measure.name} |" for measure in MEASURES))
    for name, band in bands.items():
        counts = ([by_query[query] for query in band] for by_query in takes)
        cells = (f"{shown(median_low(n))} ({shown(min(n))} to {shown(max(n))}) |" for n in counts)
        print(f"| {name} | {len(band)} |", *cells, flush=True)


def _on_top_queries(shop: Shop) -> None:
    top = shop.top_queries
    print(f"\nOf the {len(top)} top queries, those that 2 and 10 clicks each reach")
    print("| Planted |", *(f"{m.name}, {n} |" for m in MEASURES for n in (2, 10)))
    for plant in [*PLANTS, QUALIFIED]:
        reached = (_reached(shop, m, plant, top, clicks) for m in MEASURES for clicks in (2, 10))
        print(f"| {plant} |", *(f"{len(queries)} |" for queries in reached), flush=True)
    listed = {query for query, _ in shop.lists(Intent(), top)}
    print(f"Top queries with no list from intent: {[q for q in top if q not in listed]}")


def planting(inputs: Inputs) -> None:
    """In memory, with lists of five, on all of the log."""
    shop = Shop.of(pl.read_csv(inputs.data("bestbuy/clicks.csv"), infer_schema=False))
    _by_traffic(shop)
    _on_top_queries(shop)


BENCHMARKS = (planting,)
