"""Every format is split into a table: rows of text cells, whose meaning is not yet known."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from graphsim.ingest.decoding.encodings import Encoding

HEAD = 200
"""This many rows are looked at to recognise a layout."""
NO_PROBLEM = pl.lit(None, pl.String)
NOT_BLANK = pl.col("raw").str.contains(r'[^\s,;|"]')
COMMENT_START = r"^(#|%([^0-9A-F]|.[^0-9A-F]|.?$))"  # but %C3%A9 starts a quoted URL


@dataclass(frozen=True)
class TablePlan:
    """The settings for decoding a file and splitting it into cells. What is None is detected."""

    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    skip_lines: int | None = None
    preset: str | None = None
    may_be_access_log: bool = False
    """Otherwise a web server's log is split at white space, for flags that number its fields."""


class Record(NamedTuple):
    line: int
    cells: list[str]
    last_line: int = 0
    """The record's last line, which is later than `line` if a cell has line breaks."""

    @property
    def is_comment(self) -> bool:
        return bool(re.match(COMMENT_START, self.cells[0]))

    @property
    def filled(self) -> list[str]:
        return [cell.strip() for cell in self.cells if cell.strip()]


class Table:
    """A file's rows, in blocks that have at least the columns `line`, `raw` and `problem`."""

    description: str
    encoding = Encoding("utf-8")
    delimiter: str | None = None
    sheet: str | None = None
    two_sided = False
    """Whether the file says that its sources and targets are numbered apart."""
    was_misread = False
    """Whether the reader before version 3 split one of the rows read so far in another way."""
    opened_list: str | None = None
    outer_names: Sequence[str] = ()
    """In a table from `by_objects_of`: the list of the rows, and the columns before that."""
    is_empty_page: bool = False
    """It is an API's answer with an empty list of results, as the last page often is."""


class Grid(Table):
    """Rows of cells as people save them, with any header, titles and comments among them."""

    head: list[Record]

    def records(self) -> Iterator[pl.DataFrame]:
        """Yield blocks with `last_line` and the list column `fields`, without blank rows."""
        raise NotImplementedError


class NamedColumns(Table):
    """A format that names its columns itself."""

    names: list[str]
    samples: list[list[str]]
    """Each column's values in the first rows."""
    lists: frozenset[int] = frozenset()
    """The columns that hold lists. Their cells are JSON arrays."""
    long_numbers: frozenset[int] = frozenset()
    """The columns whose first rows have a whole number of over 64 bits."""
    object_lists: Sequence[str] = ()
    """The names of the columns that hold lists of objects."""

    def cells(self, positions: Mapping[str, int]) -> Iterator[pl.DataFrame]:
        """Yield blocks with a text column for each name in `positions`."""
        raise NotImplementedError

    def by_objects_of(self, name: str) -> "NamedColumns":
        """Return a table with a row for each object in a list, which repeats the other columns."""
        raise NotImplementedError


def head_of(records: pl.DataFrame) -> list[Record]:
    rows = records.filter(NOT_BLANK).select("line", "fields", "last_line").rows()
    return [Record(*row) for row in rows]


def usual_width(head: list[Record]) -> int:
    widths = Counter(len(record.cells) for record in head if not record.is_comment)
    return max(widths, key=lambda width: (widths[width], width), default=0)
