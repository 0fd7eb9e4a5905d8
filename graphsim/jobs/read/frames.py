"""Read stored lists as one data frame."""

from typing import TYPE_CHECKING

import polars as pl

from graphsim.errors import UsageError
from graphsim.jobs.read.stored import check_all_lists, warn_if_not_computed, warn_if_stale
from graphsim.store import catalog, keys
from graphsim.store.database import Database
from graphsim.store.lists import Lists
from graphsim.store.result_choice import check_not_replaced, finished_result

if TYPE_CHECKING:
    import pandas as pd


def stored_lists(
    database: Database, graph: str, name: str | None, side: str | None, typed: list[str] | None
) -> pl.DataFrame:
    """Return all lists, or those of some keys in that order."""
    record = catalog.graph(database, graph)
    result = finished_result(database, record, name, side)
    warn_if_stale(record, result)
    lists = Lists.of(database, record, result)
    chosen = None
    if typed is None:
        check_all_lists(database, record, result)
    else:
        chosen = pl.Series(keys.existing(database, lists.side, typed), dtype=pl.String)
        warn_if_not_computed(result, chosen.to_list())
    nothing = lists.read(pl.Series(dtype=pl.String))
    table = pl.concat([nothing, *lists.stream(chosen)])
    check_not_replaced(database, result)
    # A list may lead to a node that has lost its key. Only the chosen keys were checked.
    return table if chosen is None else table.filter(pl.col("target") != "")


def for_pandas(table: pl.DataFrame) -> "pd.DataFrame":
    """Convert column by column, since Polars' own conversion needs PyArrow."""
    try:
        import pandas as pd
    except ModuleNotFoundError:
        raise UsageError("pandas is not installed. Run: pip install pandas") from None
    return pd.DataFrame({column.name: column.to_numpy() for column in table})
