"""Read delimited text, and rank the separators that it may have."""

import re
from collections.abc import Iterator
from itertools import chain

import polars as pl

from graphsim.errors import UsageError
from graphsim.ingest.decoding.lines import Lines
from graphsim.ingest.tables.delimited import WHITE_SPACE, Splitter
from graphsim.ingest.tables.table import HEAD, NOT_BLANK, Grid, head_of, usual_width

_DELIMITERS = ("\t", "::", ";", ",", "|")
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": WHITE_SPACE, "comma": ",", "semicolon": ";"}


class Text(Grid):
    delimiter: str

    def __init__(self, lines: Lines, delimiter: str, first_line: int, is_ragged: bool) -> None:
        self._lines, self._first_line = lines, first_line
        self.encoding, self.delimiter = lines.encoding, delimiter
        first = lines.first.filter(pl.col("line") >= first_line)
        end = HEAD - (len(lines.first) - len(first))
        if delimiter == WHITE_SPACE:  # a header in a comment, as SNAP writes it
            first = first.with_columns(pl.col("raw").str.replace(r"^[#%]\s+", "#"))
        self.head = head_of(Splitter(delimiter, 0).first_records(first, end))
        self._splitter = Splitter(delimiter, None if is_ragged else usual_width(self.head))
        if first["raw"][:end].str.contains('"', literal=True).any():
            self.head = head_of(self._splitter.first_records(first, end))
            self.was_misread = self._splitter.was_misread
        separator = {"\t": "tabs", WHITE_SPACE: "white space"}.get(delimiter, repr(delimiter))
        self.description = f"{self.encoding.name}, separated by {separator}"

    def records(self) -> Iterator[pl.DataFrame]:
        for block in self._splitter.records(self._lines):
            self.was_misread |= self._splitter.was_misread
            yield block.filter(pl.col("line") >= self._first_line, NOT_BLANK)


def dialects(lines: Lines, chosen: str | None, least_columns: int) -> list[Text]:
    chosen = _DELIMITER_NAMES.get(chosen or "", chosen)
    if chosen and ('"' in chosen or "\n" in chosen):
        raise UsageError(f"--delimiter cannot be {chosen!r}. Try , or ; or tab or space.")
    first_line = 1
    for line, raw in lines.first[:1].rows():
        if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', raw, re.IGNORECASE):
            chosen, first_line = chosen or declared[1], line + 1
    is_ragged = not least_columns
    if chosen:
        return [Text(lines, chosen, first_line, is_ragged)]
    marks = (*_DELIMITERS, WHITE_SPACE)
    tables = {mark: Text(lines, mark, first_line, is_ragged) for mark in marks}
    likeliest = _likeliest(tables, least_columns)
    return [tables[likeliest], *(tables[mark] for mark in _DELIMITERS if mark != likeliest)]


def _likeliest(tables: dict[str, Text], least_columns: int) -> str:
    def rows_of(mark: str) -> list[list[str]]:
        return [record.cells for record in tables[mark].head if not record.is_comment]

    def regularity(mark: str) -> float:
        rows, width = rows_of(mark), usual_width(tables[mark].head)
        fitting = (len(cells) == width > 1 if least_columns else len(cells) > 1 for cells in rows)
        return sum(fitting) / max(len(rows), 1)

    best = max(_DELIMITERS, key=regularity)
    words = chain.from_iterable(rows_of(WHITE_SPACE))
    spaced = regularity(WHITE_SPACE) == 1 if least_columns else all(map(str.isdecimal, words))
    unconvincing = not regularity(best) or (best == "\t" and regularity(best) < 1)
    if least_columns != 1 and spaced and unconvincing:
        return WHITE_SPACE
    return best if regularity(best) or least_columns < 2 else max(tables, key=regularity)
