"""A table of records that name their own fields, as those of RIS and BibTeX do."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import polars as pl

from graphsim.ingest.decoding.lines import Lines
from graphsim.ingest.tables.table import HEAD, NamedColumns

CUT_SHORT = "the record is cut short; export it again"


class Entry(NamedTuple):
    line: int
    raw: str
    fields: dict[str, str]
    """A field that is repeated has a line for each value."""
    problem: str | None = None


class FieldedRecords(NamedColumns):
    """It is held whole, since any record may bring a new field."""

    def __init__(self, lines: Lines, format: str, entries: list[Entry]) -> None:
        self.encoding, self.description = lines.encoding, f"{lines.encoding.name}, {format}"
        self._entries = entries
        self.names = list(dict.fromkeys(name for entry in entries for name in entry.fields))
        self.samples = [[e.fields.get(name, "") for e in entries[:HEAD]] for name in self.names]

    def cells(self, positions: Mapping[str, int]) -> Iterator[pl.DataFrame]:
        names = [self.names[at] for at in positions.values()]
        rows = [(e.line, e.raw, e.problem, *map(e.fields.get, names)) for e in self._entries]
        texts = dict.fromkeys(["raw", "problem", *positions], pl.String)
        yield pl.DataFrame(rows, {"line": pl.Int64} | texts, orient="row")


def records_in(lines: Lines, starts: Callable[[str], object]) -> Iterator[tuple[int, list[str]]]:
    """Yield each record's first line number and its lines. Text above the first one is skipped."""
    first = 0
    record: list[str] = []
    for number, line in (row for block in lines for row in block.iter_rows()):
        if starts(line):
            if record:
                yield first, record
            first, record = number, [line]
        elif record:
            record.append(line)
    if record:
        yield first, record
