"""Whether exported rewrites make a real search engine better. docs/search.md is the set-up."""

import io
import logging
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from scipy import stats

import graphsim
from benchmarks.common import Inputs, throw_away_server
from benchmarks.solr import Core, Solr, running_solr
from graphsim.evaluate.metrics import ratio
from graphsim.text.words import query_key

NONE, RIVAL, OURS = "none", "simrank++", "intent"
QUERQY_WEIGHT = 0.1

Search = Callable[[str, bool], list[str]]
Sums = dict[str, np.ndarray]
"""By metric, and for each distinct query, the sum over its searches."""


def _set_ups(solr: Solr, client: graphsim.Client, titles: dict[str, str]) -> dict[str, Search]:
    def exported(measure: str, **options: Any) -> str:
        client.export(file := io.BytesIO(), measure, **options)
        return file.getvalue().decode()

    @cache
    def nearest(text: str) -> str | None:
        rows = client.cypher("rewrites_or_nearest", {"query": text}).rows
        return rows[0]["query"] if rows else None

    def with_fallback(core: Core, text: str, all_words: bool) -> list[str]:
        found = core.search(text, all_words)
        return core.search(known, all_words) if not found and (known := nearest(text)) else found

    plain = solr.core(titles)
    set_ups = {NONE: plain.search, f"{NONE}, with the fallback": partial(with_fallback, plain)}
    for measure in (RIVAL, OURS):
        client.compute(measure)
        whole = solr.core(titles, exported(measure, format="solr", whole_queries=True))
        set_ups[measure] = whole.search
        set_ups[f"{measure}, with the fallback"] = partial(with_fallback, whole)
        set_ups[f"{measure}, anywhere"] = solr.core(titles, exported(measure, format="solr")).search
        for weight in (1, QUERQY_WEIGHT):
            core = solr.core(titles, querqy_rules=exported(measure, format="querqy", weight=weight))
            set_ups[f"{measure}, Querqy, weight {weight}"] = core.search
    return set_ups


def _replayed(search: Search, clicks: pl.DataFrame, all_words: bool) -> Sums:
    rows = []
    for query, clicked in clicks.rows():
        found = search(query, all_words)
        ranks = [found.index(product) + 1 for product in clicked if product in found]
        rows.append((sum(1 / rank for rank in ranks), 0 if found else len(clicked), len(ranks)))
    return dict(zip(("MRR@10", "no hit", "in the top ten"), np.array(rows).T, strict=True))


def _interval(sums: np.ndarray, searches: np.ndarray) -> str:
    """Searches for one query rise and fall together, so the queries are the cases."""
    cases = ratio(sums, searches)
    margin = stats.t.ppf(0.975, len(cases) - 1) * stats.sem(cases)
    return f"{cases.mean():+.3f} [{cases.mean() - margin:+.3f}, {cases.mean() + margin:+.3f}]"


def _report(sums: dict[str, Sums], searches: np.ndarray) -> None:
    print("| Synonyms |", *(f"{metric} | over none |" for metric in sums[NONE]))
    for name, own in sums.items():
        cells = (
            f"{values.sum() / searches.sum():.3f} | "
            f"{_interval(values - sums[NONE][metric], searches)} |"
            for metric, values in own.items()
        )
        print(f"| {name} |", *cells)
    pairs = [(name, name.replace(OURS, RIVAL)) for name in sums if name.startswith(OURS)]
    for ours, rival in [*pairs, (f"{OURS}, with the fallback", RIVAL)]:
        leads = (f"{m} {_interval(sums[ours][m] - sums[rival][m], searches)}" for m in sums[ours])
        print(f"({ours}) over ({rival}): {'; '.join(leads)}")
    only_rival = sums[OURS]["no hit"] > sums[RIVAL]["no hit"]
    useful = sums[RIVAL]["in the top ten"][only_rival].sum()
    print(f"Only {RIVAL} has hits for {searches[only_rival].sum()} searches; ", end="")
    print(f"for {useful:.0f} of them, the clicked product is among its ten.", flush=True)


def _search(inputs: Inputs, log: pl.DataFrame) -> None:
    logging.getLogger("graphsim").setLevel(logging.ERROR)  # exports warn of uncut lists
    products = inputs.data("bestbuy/products.tsv")
    titles = dict(pl.read_csv(products, separator="\t", infer_schema=False, quote_char=None).rows())
    cut, key = len(log) * 7 // 10, pl.col("query").map_elements(query_key, pl.String)
    later = log[cut:].group_by(key, maintain_order=True).agg("sku")
    searches = later["sku"].list.len().to_numpy()
    is_unseen = ~later["query"].is_in(log[:cut].select(key).to_series().implode()).to_numpy()
    with (
        throw_away_server(),
        running_solr(inputs.cache) as solr,
        graphsim.connect() as client,
        tempfile.TemporaryDirectory() as folder,
    ):
        log[:cut].write_csv(past := Path(folder, "past.csv"))
        client.load_clicks(past)
        set_ups = _set_ups(solr, client, titles)
        for all_words, rule in (True, "every word must match"), (False, "any word may match"):
            print(f"\n{searches.sum():,} searches for {len(later):,} queries; {rule}")
            sums = {name: _replayed(one, later, all_words) for name, one in set_ups.items()}
            _report(sums, searches)
            misses = sums[OURS]["no hit"]
            of_new = misses[is_unseen].sum() / misses.sum()
            print(f"Of {OURS}'s searches with no hit, {of_new:.0%} are for queries new to the log.")


def _shop_log(inputs: Inputs) -> pl.DataFrame:
    return pl.read_csv(inputs.data("bestbuy/clicks.csv"), infer_schema=False)


def search(inputs: Inputs) -> None:
    """Synonyms from the first 70% of Best Buy's clicks, on the searches that came later."""
    _search(inputs, _shop_log(inputs))


def search_trial(inputs: Inputs) -> None:
    """The same within the first 70%. Choose a set-up on this, never on `search`."""
    log = _shop_log(inputs)
    _search(inputs, log[: len(log) * 7 // 10])


BENCHMARKS = search, search_trial
