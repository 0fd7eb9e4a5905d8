"""Recommend for every user at once. The lists and baskets are read whole, and summed in memory."""

from collections.abc import Iterator
from typing import IO

import polars as pl

from graphsim.arguments.parameters import FilePath
from graphsim.export.writers import write_table
from graphsim.jobs.read.export import opened
from graphsim.jobs.read.stored import check_all_lists
from graphsim.jobs.recommend.in_memory import Recommender, columns_for
from graphsim.jobs.recommend.job import (
    chosen_result,
    item_decisions,
    most_popular,
    warn_of_unknown_items,
)
from graphsim.jobs.recommend.request import Request, item_side
from graphsim.store import catalog
from graphsim.store.choices import choices_among
from graphsim.store.database import Database
from graphsim.store.held import HeldLists, Nodes
from graphsim.store.known_lists import all_keys
from graphsim.store.lists import Lists
from graphsim.store.pull import Puller


def as_frame(database: Database, graph: str, request: Request) -> pl.DataFrame:
    nothing = pl.DataFrame(schema=columns_for(request.options))
    return pl.concat([nothing, *_tables(database, graph, request)])


def to_file(
    database: Database, graph: str, request: Request, output: FilePath | IO[bytes], format: str
) -> int:
    """Return the number of rows."""
    with opened(output) as file:  # first, so that a wrong path shows before the work
        tables = _tables(database, graph, request)
        return write_table(format, columns_for(request.options), tables, file)


def _tables(database: Database, graph: str, request: Request) -> Iterator[pl.DataFrame]:
    record = catalog.graph(database, graph)
    request, side = request.checked(record), item_side(record)
    options, result = request.options, chosen_result(database, record, request.measure)
    check_all_lists(database, record, result)
    warn_of_unknown_items(database, side, options)
    Puller(database, record).check_room()
    items = Nodes.read(database, side)
    choices = choices_among(database, record, all_keys(database, side.opposite), items.keys)
    lists = HeldLists.read(Lists.of(database, record, result), result, items, items)
    popular = most_popular(database, side, options, []) if options.fallback else []
    decisions = item_decisions(database, record)
    recommender = Recommender(items, lists, decisions, pl.Series(popular, dtype=pl.String))
    return recommender.for_users(choices, request)
