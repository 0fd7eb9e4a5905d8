"""Give each row of users' items its time, in a load whose rows do not expire by their dates.

Here a time only adds to a row, so a row whose date cannot be read is loaded without one.
"""

from collections.abc import Iterator

import polars as pl

from graphsim.ingest.dates import (
    EARLIEST,
    LATEST,
    DateOrder,
    DateReader,
    first_ambiguous,
    unix_seconds,
)
from graphsim.ingest.layouts.source import Source
from graphsim.text.words import with_noun

_EXAMPLE_LENGTH = 60


class Times:
    def __init__(self, order: DateOrder | None) -> None:
        self._given_order = order
        self.shown_order: DateOrder | None = None
        """The order of day and month, where a file's rows proved it."""
        self._unreadable: str | None = None
        self._ambiguous: str | None = None
        """These two describe the first row that got no time for that reason."""

    def blocks(self, source: Source, repeat: int) -> Iterator[pl.DataFrame]:
        """Yield the file's rows with their time in `seconds`, which may be null."""
        reader = DateReader(source.name, self._given_order, is_strict=False)
        for block in source.blocks(repeat):
            if not reader.needs_more_rows(block["time"]):
                break
        for block in source.blocks(repeat):
            timed = block.with_columns(seconds=unix_seconds(reader.moments(block["time"])))
            self._note_examples(source.name, timed)
            yield timed
        self.shown_order = reader.shown_order or self.shown_order

    def _note_examples(self, file: str, block: pl.DataFrame) -> None:
        untimed = block.filter(pl.col("seconds").is_null(), pl.col("problem").is_null())
        if untimed.is_empty() or self._ambiguous:
            return
        texts = untimed["time"].cast(pl.String).fill_null("")
        ambiguous = first_ambiguous(texts)
        text = ambiguous or texts[0]
        cell = repr(text[:_EXAMPLE_LENGTH]) if text.strip() else "an empty cell"
        example = f"{cell} in {file}, line {untimed.filter(texts == text)['line'][0]}"
        if ambiguous:
            self._ambiguous = example
        else:
            self._unreadable = self._unreadable or example

    def remark(self, untimed_rows: int) -> str:
        """Return the one warning about all rows that got no time."""
        if self._ambiguous:
            cause = f"{self._ambiguous}, may have the day or the month first"
            cure = "pass --date-order day-first or --date-order month-first"
        else:
            order = f" in the order {self._given_order}" if self._given_order else ""
            cause = f"{self._unreadable}, is no date from {EARLIEST.year} to {LATEST.year}{order}"
            cure = "correct the dates or name another column with --time"
        return (
            f"No time is stored for {with_noun(untimed_rows, 'row')}. For example, {cause}. To "
            f"store such times, {cure}, and load again after 'graphsim unload' or with --replace"
        )
