"""Whether boosts and synonyms make real search engines better. docs/search.md is the set-up."""

import logging
import tempfile
from pathlib import Path

import polars as pl

import graphsim
from benchmarks.common import Inputs, throw_away_server
from benchmarks.opensearch.server import running_opensearch
from benchmarks.search.replay import LaterSearches, print_table
from benchmarks.search.set_ups import Shop, in_opensearch, in_querqy, in_solr
from benchmarks.service import running_service
from benchmarks.solr import running_solr


def _search(inputs: Inputs, log: pl.DataFrame) -> None:
    logging.getLogger("graphsim").setLevel(logging.ERROR)  # exports warn of uncut lists
    products = inputs.data("bestbuy/products.tsv")
    titles = dict(pl.read_csv(products, separator="\t", infer_schema=False, quote_char=None).rows())
    cut = len(log) * 7 // 10
    past, later = log[:cut], LaterSearches.after(log[:cut], log[cut:])
    print(f"{len(titles):,} products; {later}", flush=True)
    with throw_away_server(), graphsim.connect() as client, tempfile.TemporaryDirectory() as folder:
        past.write_csv(file := Path(folder, "past.csv"))
        client.load_clicks(file)
        client.load_titles(products, add_new=True)
        for measure in "simrank++", "intent", "boosts":
            client.compute(measure)
        with running_service() as service:
            shop = Shop(client, service, titles, past)
            with running_solr(inputs.cache) as solr:
                set_ups = {"Solr": in_solr(solr, shop), "Querqy": in_querqy(solr, shop)}
                outcomes = {engine: later.replay_all(rows) for engine, rows in set_ups.items()}
            with running_opensearch(inputs.cache) as opensearch:
                outcomes["OpenSearch"] = later.replay_all(in_opensearch(opensearch, shop))
    for all_words in True, False:
        print_table(later, outcomes, all_words)


def _shop_log(inputs: Inputs) -> pl.DataFrame:
    return pl.read_csv(inputs.data("bestbuy/clicks.csv"), infer_schema=False)


def search(inputs: Inputs) -> None:
    """Rules from the first 70% of Best Buy's clicks, on the searches that came later."""
    _search(inputs, _shop_log(inputs))


def search_trial(inputs: Inputs) -> None:
    """The same within the first 70%. Choose a set-up on this, never on `search`."""
    log = _shop_log(inputs)
    _search(inputs, log[: len(log) * 7 // 10])


BENCHMARKS = search, search_trial
