"""Define the properties of a loaded graph's nodes and edges, for loads and offline imports."""

from typing import TYPE_CHECKING

from graphsim.store.layout import Layout

if TYPE_CHECKING:
    import polars as pl

NODE_IDENTITY = "graph", "key"
NODE_DETAILS = "title", "class", "text", "count"
RECORD_DETAILS = "year", "doi"
"""Only literature exports set these, so in other graphs they are the user's own."""
CLICK_SUMS = "impressions", "rate_clicks", "rate_views"


def edge_properties(layout: Layout, rows: "pl.DataFrame") -> list["pl.Series"]:
    """Return a column for each property of the edges that a load's summed rows become."""
    columns = rows.drop("source", "target", "weight").get_columns()
    if layout.weight:
        columns.insert(0, rows["weight"].alias(layout.weight))
    if "rate_views" in rows.columns:
        rate = rows["rate_clicks"] / rows["rate_views"]
        columns.append(rate.fill_nan(0).clip(0, 1).alias("rate"))
    return columns


def is_stored_as_integer(column: "pl.Series") -> "pl.Series":
    """A count or time is stored as an integer where whole. Rates and their sums stay floats."""
    is_count = not column.name.startswith("rate")
    return (column == column.floor()) & (column < 2**53) & is_count
