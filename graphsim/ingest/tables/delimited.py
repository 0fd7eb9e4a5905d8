"""Split lines into fields. Lines without quotes never leave Polars."""

import csv
import re
from collections.abc import Iterable, Iterator

import polars as pl

from graphsim.ingest.decoding.lines import NO_LINES
from graphsim.ingest.options import LONGEST_LINE

WHITE_SPACE = " "
JOINT = "\0"
"""Joins a record's fields once quoting is undone. Text never holds it."""
_MOST_LINES_IN_A_FIELD = 100
_OPEN_QUOTE = "a quote is not closed, or text follows it; double each quote inside a quoted field"


class Splitter:
    def __init__(self, delimiter: str) -> None:
        self.delimiter = delimiter
        mark = re.escape(delimiter)
        self._quoted = re.compile(rf' *"((?:[^"]|"")*+)" *(?={mark}|\Z)')
        self._escaped = re.compile(rf' *"((?:[^"\\]|\\.)*+)" *(?={mark}|\Z)')
        self._unclosed = re.compile(r' *"(?:[^"]|"")*+\Z')
        csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))

    def records(self, blocks: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        """Blocks with `line`, `raw`, `fields` and `problem`. A record can span lines."""
        waiting = NO_LINES
        for block in blocks:
            lines = pl.concat([waiting, block])
            records, used = self._split(lines, len(lines) - _MOST_LINES_IN_A_FIELD)
            waiting = lines[used:]
            if len(records):
                yield records
        yield self._split(waiting, len(waiting))[0]

    def _split(self, lines: pl.DataFrame, end: int) -> tuple[pl.DataFrame, int]:
        """The records that start before `end`, and how many lines they take."""
        raw, end = lines["raw"], max(end, 0)
        if self.delimiter == WHITE_SPACE:
            joined = raw.str.strip_chars().str.replace_all(r"[ \t]+", JOINT)
        else:
            joined = raw.str.replace_all(self.delimiter, JOINT, literal=True)
        problem = pl.repeat(None, len(raw), dtype=pl.String, eager=True)
        quoted = raw[:end].str.contains('"', literal=True).arg_true().to_list()
        continued: list[int] = []
        if quoted and self.delimiter != WHITE_SPACE:
            texts, starts, parsed, bad = raw.to_list(), [], [], []
            for at in quoted:
                if continued and at <= continued[-1]:
                    continue
                fields, length = self._fields(texts, at)
                continued += range(at + 1, at + length)
                starts.append(at)
                parsed.append(JOINT.join(fields) if fields else texts[at])
                bad.append(None if fields else _OPEN_QUOTE)
                if length > 1:
                    raw = raw.clone().scatter(at, "\n".join(texts[at : at + length]))
            joined = joined.scatter(starts, parsed)
            problem = problem.scatter(starts, pl.Series(bad, dtype=pl.String))
        used = max([end, *(at + 1 for at in continued[-1:])])
        records = lines.with_columns(raw=raw, fields=joined.str.split(JOINT), problem=problem)[
            :used
        ]
        return records.filter(~pl.int_range(pl.len()).is_in(continued)), used

    def _fields(self, texts: list[str], at: int) -> tuple[list[str] | None, int]:
        text = texts[at]
        if self.delimiter in ",;|" and ' "' not in text:
            try:
                return next(csv.reader([text], delimiter=self.delimiter, strict=True)), 1
            except csv.Error:
                pass
        for length in range(1, min(_MOST_LINES_IN_A_FIELD, len(texts) - at) + 1):
            lines = texts[at : at + length]
            fields, may_continue = self._parse("\n".join(lines))
            # Lines that are each a whole row are not one field, whatever stray quotes they hold.
            if fields and (length == 1 or not self._all_as_wide(lines, len(fields))):
                return fields, length
            if not may_continue:
                break
        return self._parse(text, last_resort=True)[0], 1

    def _all_as_wide(self, lines: list[str], width: int) -> bool:
        return width > 1 and all(line.count(self.delimiter) >= width - 1 for line in lines if line)

    def _parse(self, text: str, last_resort: bool = False) -> tuple[list[str] | None, bool]:
        """The fields, or None and whether a quoted field is still open."""
        fields, at = [], 0
        while at <= len(text):
            end = text.find(self.delimiter, at)
            end = len(text) if end < 0 else end
            field = text[at:end]
            if field.lstrip(" ").startswith('"'):
                if match := self._quoted.match(text, at):
                    field, end = match[1].replace('""', '"'), match.end()
                elif not last_resort:
                    return None, bool(self._unclosed.match(text, at))
                elif match := self._escaped.match(text, at):
                    field, end = re.sub(r'\\(["\\])', r"\1", match[1]), match.end()
                elif self.delimiter != "\t" and field.count('"') % 2:
                    return None, False  # in TSV, a stray quote is just a character
            fields.append(field)
            at = end + len(self.delimiter)
        return fields, False
