"""Read one-hot baskets: a column for each item, with a mark or quantity where it was chosen."""

from typing import NamedTuple

import polars as pl

from graphsim.ingest.layouts.columns import is_number
from graphsim.ingest.layouts.names import BASKET_IDS, simple
from graphsim.ingest.tables.table import Record

_BLANK = ("", "?", "nan")
_YES_AND_NO = {
    "true": "false", "1": "0", "1.0": "0.0", "yes": "no", "t": "f", "y": "n", "x": "-",
    "wahr": "falsch", "ja": "nein", "vrai": "faux", "oui": "non", "verdadero": "falso",
}  # fmt: skip
_SURE_MARKS = {"true", "false", "0", "1"}
MOST_TITLES = 8


class OneHot(NamedTuple):
    header: Record
    items: list[int]
    """The columns that are items."""

    @property
    def unread(self) -> list[str]:
        names = enumerate(self.header.cells)
        return [name or f"column {at + 1}" for at, name in names if at not in self.items]

    def chosen(self, block: pl.DataFrame) -> pl.DataFrame:
        """Return a row for each marked cell, with `target` and `weight`."""
        fields, names = pl.col("fields"), pl.Series([self.header.cells[at] for at in self.items])
        mark = pl.element().fill_null("").str.strip_chars().str.to_lowercase()
        marks = fields.list.gather(self.items, null_on_oob=True).list.eval(mark)
        is_chosen = ~pl.element().is_in([*_BLANK, *_YES_AND_NO.values()])
        beyond = fields.list.slice(len(self.header.cells)).list.join("").str.strip_chars()
        too_wide = pl.when(beyond != "").then(pl.lit("more fields than the header has"))
        rows = block.with_columns(
            problem=pl.coalesce("problem", too_wide),
            at=marks.list.eval(pl.arg_where(is_chosen)),
            weight=marks.list.filter(is_chosen),
        )
        rows = rows.drop("fields").explode("at", "weight", empty_as_null=True)
        weight = pl.col("weight").replace(dict.fromkeys(_YES_AND_NO, "1"))
        return rows.with_columns(weight, target=names.gather(rows["at"])).drop("at")


def one_hot(rows: list[Record]) -> OneHot | None:
    for at, header in enumerate(rows[:MOST_TITLES]):
        is_below_titles = all(len(row.filled) < len(header.filled) for row in rows[:at])
        if is_below_titles and (items := _item_columns(header.cells, rows[at + 1 :])):
            return OneHot(header, items)
    return None


def holds_only_marks(rows: list[Record]) -> bool:
    """Return whether most rows repeat marks such as 0 and 1, which lists of items would not."""
    marks = [[cell for cell in row.filled if cell.lower() in _SURE_MARKS] for row in rows]
    repeating = sum(len(row) > len(set(row)) for row in marks)
    return 2 * repeating > len(rows)


def _item_columns(header: list[str], below: list[Record]) -> list[int]:
    rows = [[cell.strip().lower() for cell in row.cells] for row in below]
    columns = {
        at: [row[at] for row in rows if at < len(row)]
        for at, name in enumerate(header)
        if simple(name) not in BASKET_IDS and name.strip().lower() not in _SURE_MARKS
    }
    is_table = sum(len(row) == len(header) for row in rows) > max(1, len(rows) / 2)
    for marks in map(set, _YES_AND_NO.items()):
        items = [at for at, cells in columns.items() if _are_mostly(cells, marks)]
        is_marked = any(cell in marks for at in items for cell in columns[at])
        is_sure = is_table or (marks <= _SURE_MARKS and not any(map(is_number, header)))
        if is_marked and is_sure and len(items) >= max(2, len(columns) / 2):
            # Beside zeros and ones, other numbers are quantities, except ids in the first column.
            quantities = _quantity_columns(header, columns)
            return sorted({*items, *(at for at in quantities if at or "0" in columns[at])})
    return _quantity_columns(header, columns) if is_table else []


def _are_mostly(cells: list[str], marks: set[str]) -> bool:
    filled = [cell for cell in cells if cell not in _BLANK]
    return 2 * sum(cell in marks for cell in filled) > len(filled) or not filled


def _quantity_columns(header: list[str], columns: dict[int, list[str]]) -> list[int]:
    """Find the columns of a pivot table: numbers with many zeros, under names that are words."""
    items = [
        at
        for at, cells in columns.items()
        if all(is_number(cell) or cell in _BLANK for cell in cells) and not is_number(header[at])
    ]
    cells = [cell for at in items for cell in columns[at]]
    zeros = sum(cell in ("0", "0.0") for cell in cells)
    return items if len(items) >= max(2, len(columns) / 2) and 0 < 0.2 * len(cells) <= zeros else []
