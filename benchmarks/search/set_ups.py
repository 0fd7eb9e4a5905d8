"""The rows of the benchmark: ways to search one shop, which differ only in their rules."""

import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import polars as pl

import graphsim
from benchmarks.opensearch import Index, load_boosts
from benchmarks.opensearch.server import Server
from benchmarks.service import Service
from benchmarks.solr import Core, Solr
from graphsim.export.boosts import BoostFormat, Elevate, OpenSearch, QuerqyBoosts
from graphsim.text.words import query_key

NONE = "None"
OWN_CLICKS = "Each query's own clicks"
SYNONYMS = "Synonyms from `intent`"
FROM_FILE = "Boosts from a file"
FROM_SERVICE = "Boosts from `serve`"
_QUERQY_WEIGHT = 0.1

Search = Callable[[str, bool], list[str]]
"""It takes a text and whether every word must match, and returns the best ten products."""
SetUps = Iterator[tuple[str, Search]]
"""Each search works until the next is taken, since an engine may hold one set of rules."""


@dataclass(frozen=True)
class Shop:
    client: graphsim.Client
    service: Service
    titles: dict[str, str]
    past_clicks: pl.DataFrame

    def exported(self, measure: str, format: str, **options: Any) -> str:
        self.client.export(file := io.BytesIO(), measure, format=format, **options)
        return file.getvalue().decode()

    def own_clicks(self, format: BoostFormat) -> str:
        """The baseline: rules that put each query's ten most clicked products first."""
        key = pl.col("query").map_elements(query_key, pl.String)
        pairs = self.past_clicks.group_by(source=key, target="sku").len("score")
        ordered = pairs.sort("source", "score", "target", descending=[False, True, False])
        lists = ordered.group_by("source", maintain_order=True).head(10)
        format.write(format.loadable([lists]), file := io.BytesIO())
        return file.getvalue().decode()

    def with_service(self, index: Core | Index, text: str, all_words: bool) -> list[str]:
        boosts = self.service.get("suggest", text=text, measure="boosts")
        return index.search(text, all_words, boosts)

    def with_fallback(self, core: Core, text: str, all_words: bool) -> list[str]:
        """Where a search has no hit, search for the nearest known query."""
        if found := core.search(text, all_words):
            return found
        parameters = {"query": text, "measure": "intent"}
        nearest = self.client.cypher("rewrites_or_nearest", parameters).rows
        return core.search(nearest[0]["query"], all_words) if nearest else []


def in_solr(solr: Solr, shop: Shop) -> SetUps:
    def with_synonyms(measure: str) -> Core:
        return solr.core(shop.titles, shop.exported(measure, "solr", whole_queries=True))

    core = solr.core(shop.titles)
    yield NONE, core.search
    yield "Synonyms from `simrank++`", with_synonyms("simrank++").search
    rewriting = with_synonyms("intent")
    yield SYNONYMS, rewriting.search
    yield "The same, with the fallback", partial(shop.with_fallback, rewriting)
    core.load_rules(shop.own_clicks(Elevate()))
    yield OWN_CLICKS, core.search
    core.load_rules(shop.exported("boosts", "elevate"))
    yield FROM_FILE, core.search
    yield FROM_SERVICE, partial(shop.with_service, solr.core(shop.titles))


def in_querqy(solr: Solr, shop: Shop) -> SetUps:
    core = solr.core(shop.titles, querqy_rules="")
    yield NONE, core.search
    core.load_rules(shop.exported("intent", "querqy", weight=_QUERQY_WEIGHT))
    yield SYNONYMS, core.search
    core.load_rules(shop.own_clicks(QuerqyBoosts()))
    yield OWN_CLICKS, core.search
    core.load_rules(shop.exported("boosts", "querqy"))
    yield FROM_FILE, core.search


def in_opensearch(server: Server, shop: Shop) -> SetUps:
    index = Index(server, shop.titles)
    yield NONE, index.search
    synonyms = shop.exported("intent", "solr", whole_queries=True)
    yield SYNONYMS, Index(server, shop.titles, synonyms).search
    load_boosts(server, shop.own_clicks(OpenSearch()))
    yield OWN_CLICKS, index.search_with_loaded_boosts
    load_boosts(server, shop.exported("boosts", "opensearch"))
    yield FROM_FILE, index.search_with_loaded_boosts
    yield FROM_SERVICE, partial(shop.with_service, index)
