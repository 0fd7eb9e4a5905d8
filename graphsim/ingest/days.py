"""Give each row its day, so that a load with --time and --keep expires day by day."""

import time
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta

import polars as pl

from graphsim.arguments import durations
from graphsim.domain.kinds import Kind
from graphsim.errors import InputError
from graphsim.ingest.dates import DateOrder, DateReader, unix_seconds
from graphsim.ingest.layouts.source import Rule, Source
from graphsim.ingest.spill import Spill, combined

_PAIR = ("source", "target")


class Window:
    """The days, in UTC, whose rows are recent enough to count."""

    def __init__(self, keep: str, order: DateOrder | None) -> None:
        self._keep, self._seconds = keep, durations.seconds_in("--keep", keep)
        now = time.time()
        self._first, self._today = _day_at(max(now - self._seconds, 0)), _day_at(now)
        self._given_order = order
        self.shown_order: DateOrder | None = None
        """The order of day and month, where a file's rows proved it."""
        self._newest_left_out: date | None = None

    def expiry_of(self, day: date) -> float:
        """Return when a day's rows expire. --keep counts from the end of the day."""
        midnight = datetime(day.year, day.month, day.day, tzinfo=UTC) + timedelta(days=1)
        return midnight.timestamp() + self._seconds

    def blocks(self, source: Source, repeat: int) -> Iterator[pl.DataFrame]:
        """Yield the file's rows with their `day` and their time in `seconds`, unless too old."""
        reader = DateReader(source.name, self._given_order)
        for block in source.blocks(repeat):
            if not reader.needs_more_rows(block["time"]):
                break
        for block in source.blocks(repeat):
            yield self._within(source, _dated(block, reader))
        self.shown_order = reader.shown_order or self.shown_order

    def _within(self, source: Source, block: pl.DataFrame) -> pl.DataFrame:
        day, tally = pl.col("day"), source.tally
        if too_old := block.select(day.filter(day < self._first).max()).item():
            self._newest_left_out = max(too_old, self._newest_left_out or too_old)
        block = tally.without(block, Rule(f"rows older than {self._keep}", day < self._first))
        is_future = day > self._today + timedelta(days=1)  # some zones are ahead of UTC
        text = "dates in the future, such as {example}, count as today, in {rows}"
        tally.remark(block, Rule(text, is_future))
        return block.with_columns(day.clip(upper_bound=self._today))

    def check_not_all_too_old(self) -> None:
        if self._newest_left_out:
            raise InputError(
                f"The newest row is of {self._newest_left_out}, which is older than --keep "
                f"{self._keep}, so nothing was changed. Raise --keep, or leave out --time to "
                "count from now."
            )


def _day_at(moment: float) -> date:
    return datetime.fromtimestamp(moment, UTC).date()


def _dated(block: pl.DataFrame, reader: DateReader) -> pl.DataFrame:
    moments = reader.moments(block["time"])
    block = block.with_columns(day=moments.dt.date(), seconds=unix_seconds(moments))
    no_date = pl.format("the time '{}' is no date; check --time", pl.col("time").fill_null(""))
    return block.with_columns(
        problem=pl.coalesce("problem", pl.when(pl.col("day").is_null()).then(no_date))
    )


def daily_edges(by_day: Spill, kind: Kind) -> Iterator[tuple[date, pl.DataFrame]]:
    """Yield tables of edges, each for one day. Together they add up to the load's edges."""
    for part in by_day:
        with_weights = _without_weightless_days(part, kind)
        for (day,), edges in with_weights.partition_by("day", as_dict=True).items():
            yield day, edges.drop("day")


def _without_weightless_days(part: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    """Merge a pair's days without weight into its last day with weight, or else its last day.

    An edge counts each load that gave it no weight once, so only one day may take that back.
    """
    day, has_weight = pl.col("day"), pl.sum_horizontal(pl.col("^(weight|impressions)$")) > 0
    if kind is Kind.CITATIONS:
        has_weight = pl.lit(False)
    elif part.select(has_weight.all()).item():
        return part
    last = pl.coalesce(pl.when(has_weight).then(day).max().over(_PAIR), day.max().over(_PAIR))
    moved = part.with_columns(day=pl.when(has_weight).then(day).otherwise(last))
    return combined(moved, [*_PAIR, "day"])
