"""Split lines into fields. Polars splits the lines without quotes, and Python the others."""

import csv
import re
from collections.abc import Iterable, Iterator

import polars as pl

from graphsim.ingest.decoding.lines import NO_LINES
from graphsim.ingest.limits import LONGEST_LINE

WHITE_SPACE = " "
JOINT = "\0"
"""This joins a record's fields once quoting is undone. Decoded text never holds it."""
_LOOK_AHEAD = 100
"""This many lines wait for the next block. A broken record is followed no further than this."""
_FEW_LINES = 10
_MOST_BROKEN_FIELDS = 100
"""A record may have this many fields with line breaks, so that no file takes quadratic time."""
_OPEN_QUOTE = "a quote is not closed, or text follows it; double each quote inside a quoted field"
_INSIDE_QUOTES = re.compile(r'(?:[^"]|"")*+')

_Record = tuple[list[str] | None, int]
"""A record's fields, or None if its quotes are broken, and its length in lines."""


class Splitter:
    def __init__(self, delimiter: str, width: int | None) -> None:
        """`width` is the table's usual number of fields, which tells stray quotes from others.

        It is None for rows of any length, and 0 while it is unknown.
        """
        self.delimiter, self._width = delimiter, width
        self.was_misread = False
        """Whether a record was met that the reader cut into several before version 3."""
        mark = re.escape(delimiter)
        self._quoted = re.compile(rf' *"((?:[^"]|"")*+)" *(?={mark}|\Z)')
        self._escaped = re.compile(rf' *"((?:[^"\\]|\\.)*+)" *(?={mark}|\Z)')
        self._unclosed = re.compile(r' *"(?:[^"]|"")*+\Z')
        self._opening = re.compile(rf'(\A|{mark}) *"(?! *({mark}|\Z))')
        self._closing = re.compile(rf'" *({mark}|\Z)')
        csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))

    def records(self, blocks: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        """Yield blocks with `line`, `last_line`, `raw`, `fields` and `problem`."""
        waiting = NO_LINES
        for block in blocks:
            lines = pl.concat([waiting, block])
            records, used = self._split(lines, len(lines) - _LOOK_AHEAD, more_follow=True)
            waiting = lines[used:]
            if len(records):
                yield records
        yield self.first_records(waiting, len(waiting))

    def first_records(self, lines: pl.DataFrame, end: int) -> pl.DataFrame:
        """Return the records that start before the line at `end`."""
        return self._split(lines, min(end, len(lines)), more_follow=False)[0]

    def _split(self, lines: pl.DataFrame, end: int, more_follow: bool) -> tuple[pl.DataFrame, int]:
        """Return the records that start before `end`, and how many lines they take."""
        raw, last_line, end = lines["raw"], lines["line"], max(end, 0)
        if self.delimiter == WHITE_SPACE:
            joined = raw.str.strip_chars().str.replace_all(r"[ \t]+", JOINT)
        else:
            joined = raw.str.replace_all(self.delimiter, JOINT, literal=True)
        problem = pl.repeat(None, len(raw), dtype=pl.String, eager=True)
        quoted = raw[:end].str.contains('"', literal=True).arg_true().to_list()
        continued: list[int] = []
        if quoted and self.delimiter != WHITE_SPACE:
            texts, starts, parsed, bad = raw.to_list(), [], [], []
            last_of: dict[int, int] = {}
            for at in quoted:
                if continued and at <= continued[-1]:
                    continue
                record = self._record(texts, at, more_follow)
                if record is None:
                    end = at
                    break
                fields, length = record
                starts.append(at)
                parsed.append(JOINT.join(fields) if fields else texts[at])
                bad.append(None if fields else _OPEN_QUOTE)
                if length > 1:
                    continued += range(at + 1, at + length)
                    last_of[at] = at + length - 1
            whole = ["\n".join(texts[at : last + 1]) for at, last in last_of.items()]
            raw = _changed(raw, list(last_of), whole)
            last_line = _changed(last_line, list(last_of), last_line[list(last_of.values())])
            joined, problem = _changed(joined, starts, parsed), _changed(problem, starts, bad)
        used = max([end, *(at + 1 for at in continued[-1:])])
        records = lines.with_columns(
            last_line=last_line, raw=raw, fields=joined.str.split(JOINT), problem=problem
        )
        return records[:used].filter(~pl.int_range(pl.len()).is_in(continued)), used

    def _record(self, texts: list[str], at: int, more_follow: bool) -> _Record | None:
        """Parse the record that starts in a line with a quote. None if it needs the next block."""
        text = texts[at]
        if self.delimiter in ",;|" and ' "' not in text:
            try:
                return next(csv.reader([text], delimiter=self.delimiter, strict=True)), 1
            except csv.Error:
                pass
        fields, is_open = self._parse(text)
        if fields:
            return fields, 1
        if is_open:
            end = self._end_of_open_record(texts, at)
            if end > len(texts) and more_follow:
                return None
            lines = texts[at:end]
            fields = self._parse("\n".join(lines))[0]
            if fields and not self._are_rows(lines, len(fields)):
                narrowest = min(self._widths(lines))
                self.was_misread |= len(lines) > _LOOK_AHEAD or narrowest >= len(fields) > 1
                return fields, len(lines)
        if fields := self._parse(text, last_resort=True)[0]:
            return fields, 1
        length = self._broken_length(texts[at : at + _LOOK_AHEAD])
        self.was_misread |= length > 1
        return None, length

    def _end_of_open_record(self, texts: list[str], at: int) -> int:
        """Return the index after the record's last line, or one past `texts` if it stays open."""
        size = closed_fields = 0
        for last in range(at + 1, len(texts)):
            text = texts[last]
            size += len(text) + 1
            if size > LONGEST_LINE or closed_fields == _MOST_BROKEN_FIELDS:
                return last
            if '"' in text and not _INSIDE_QUOTES.fullmatch(text):
                closed_fields += 1
                if not self._parse(f'"{text}')[1]:
                    return last + 1
        return len(texts) + 1

    def _are_rows(self, lines: list[str], fields: int) -> bool:
        """Return whether lines that parse as one record are rows between two stray quotes."""
        if not self._look_like_rows(lines):
            return False
        if len(lines) > _FEW_LINES:
            return True
        widths = self._widths(lines)
        if self.delimiter == "\t":  # most writers of TSV quote nothing
            fits_only_as_one = fields == self._width and max(widths) > fields
            return min(widths) >= fields and not fits_only_as_one
        return self._width is not None and fields < self._width

    def _look_like_rows(self, lines: list[str]) -> bool:
        """Return whether the first line, the last and nearly all others are as wide as a row."""
        if self._width == 0:
            return False
        may_be_ragged = self.delimiter == "\t" or self._width is None
        is_row = [n == self._width or (may_be_ragged and n > 1) for n in self._widths(lines)]
        return is_row[0] and is_row[-1] and sum(is_row) >= 0.9 * len(is_row)

    def _widths(self, lines: list[str]) -> list[int]:
        return [line.count(self.delimiter) + 1 for line in lines if line]

    def _broken_length(self, lines: list[str]) -> int:
        """Count the lines of a record with broken quotes, so that they are not taken for rows."""
        for length, line in enumerate(lines[1:], start=2):
            if line.count('"') % 2 and self._closing.search(line):
                return 1 if self._look_like_rows(lines[:length]) else length
            if self._opening.search(line):
                break
        return 1

    def _parse(self, text: str, last_resort: bool = False) -> tuple[list[str] | None, bool]:
        """Return the fields, or else None and whether a quoted field is still open."""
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


def _changed(column: pl.Series, places: list[int], values: Iterable[object]) -> pl.Series:
    return (
        column.clone().scatter(places, pl.Series(values, dtype=column.dtype)) if places else column
    )
