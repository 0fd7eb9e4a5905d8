"""Read dates as people export them: 2026-12-24T10:00Z, 1798106400, 24.12.2026, Dec 24, 2026."""

from datetime import date
from typing import Literal

import polars as pl

from graphsim.errors import InputError

DateOrder = Literal["day-first", "month-first"]

# Fixed, so that a file that is read again years later gives the same rows.
EARLIEST, LATEST = date(1990, 1, 1), date(2099, 12, 31)

_UNIX_EPOCH, _EXCEL_EPOCH = date(1970, 1, 1), date(1899, 12, 30)
_SECONDS_A_DAY = 86_400
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, len(name))
}

# The patterns below are matched against lower case.
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_YEAR, _ANY_YEAR = r"(?<year>[0-9]{4})", r"(?<year>[0-9]{4}|[0-9]{2})"
_MONTH, _NAMED_MONTH = r"(?<month>[0-9]{1,2})", r"(?<month>[a-z]{3,9})\.?"
_DAY = r"(?<day>[0-9]{1,2})"
_NTH_DAY = rf"{_DAY}(?:st|nd|rd|th|\.)?"
_CLOCK = (
    r"(?<hour>[01]?[0-9]|2[0-4])[:.](?<minute>[0-5][0-9])(?:[:.][0-6][0-9](?:[.,:][0-9]+)?)?"
    r"(?: ?(?<half>[ap])\.?m\.?)?"
)
_COMPACT_CLOCK = r"(?<hour>[01][0-9]|2[0-3])(?<minute>[0-5][0-9])(?:[0-6][0-9](?:[.,][0-9]+)?)?"
_OFFSET = r"(?<sign>[-+])(?<hours_off>1[0-4]|0?[0-9])(?::?(?<minutes_off>[0-5][0-9]))?"
_ZONE = rf"(?: ?(?:z|utc?|gmt))?(?: ?{_OFFSET})?(?: [a-z]{{2,5}}| ?\[[^\]]+\]| \([^)]+\))?"
_TIME = rf"(?:(?:t|:|_|,? (?:@ |at )?){_CLOCK})?"
_COMPACT_DATE = rf"{_YEAR}(?<month>[0-9]{{2}})(?<day>[0-9]{{2}})"
_FORMS = (
    rf"{_YEAR}(?:[-/]|\. ?){_MONTH}(?:[-/]|\. ?){_DAY}\.?{_TIME}{_ZONE}",
    rf"{_DAY}(?:[-/]|\. ?){_MONTH}(?:[-/]|\. ?){_ANY_YEAR}\.?{_TIME}{_ZONE}",
    rf"{_NTH_DAY}[-/ ]?{_NAMED_MONTH},?[-/ ]?{_ANY_YEAR}{_TIME}{_ZONE}",
    rf"{_NAMED_MONTH}[-/ ]{_NTH_DAY}(?:,? |[-/,]){_ANY_YEAR}{_TIME}{_ZONE}",
    rf"{_NAMED_MONTH} {_DAY} {_CLOCK}{_ZONE} {_YEAR}",
    rf"{_YEAR}[-/ ]{_NAMED_MONTH}[-/ ]{_DAY}{_TIME}{_ZONE}",
    rf"{_YEAR} ?[年년] ?{_MONTH} ?[月월] ?{_DAY} ?[日일](?: ?{_CLOCK}{_ZONE}|.*)",
    rf"{_COMPACT_DATE}(?:[-t_ ]?{_COMPACT_CLOCK})?{_ZONE}",
    rf"{_COMPACT_DATE}{_TIME}{_ZONE}",
)
_PARTS = ("year", "month", "day", "hour", "minute", "half", "sign", "hours_off", "minutes_off")

# The usual ISO text, whose first ten characters are its day.
_ISO_IN_UTC = (
    r"^[0-9]{4}-[0-9]{2}-[0-9]{2}"
    r"(?:[T ](?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]+)?(?:Z| UTC|\+00:?00)?)?$"
)
_YEAR_LAST = r"^\D*\d{1,2}[-/]\d{1,2}[-/]\d{2}"
_DOTTED = r"^\D*\d{1,2}\."


class DateReader:
    """Reads one file's dates as days in UTC.

    Whether 03/04/2026 is in March or in April follows from `order`, or else from any row of the
    file that can be read in only one way, such as 24/04/2026.

    >>> DateReader("log.csv", None).days(pl.Series(["03/04/2026", "24/04/2026", "7"])).to_list()
    [datetime.date(2026, 4, 3), datetime.date(2026, 4, 24), None]
    """

    def __init__(self, file_name: str, order: DateOrder | None) -> None:
        self._file_name, self._given = file_name, order
        self._proofs: dict[DateOrder, tuple[str, date]] = {}
        """For each order, the first date that can be read only in that order."""

    @property
    def shown_order(self) -> DateOrder | None:
        """The order of day and month that the rows so far have proved, if any."""
        return next(iter(self._proofs), None)

    def needs_more_rows(self, texts: pl.Series) -> bool:
        """Learn from these dates, and return whether the order of day and month is still open."""
        if self._given or self._proofs:
            return False
        texts = texts.cast(pl.String)
        readings = _readings(texts.filter(texts.str.contains(_YEAR_LAST)))
        self._learn(readings)
        return not self._proofs and not _ambiguous(readings).is_empty()

    def days(self, texts: pl.Series) -> pl.Series:
        """Return each cell's day, or null where the cell holds no plausible date."""
        texts = texts.cast(pl.String)
        cells = texts.to_frame("text").with_columns(day=_usual_days(texts))
        others = cells.filter(pl.col("day").is_null())["text"].drop_nulls()
        if others.is_empty():
            return cells["day"].alias(texts.name)
        readings = _readings(others)
        if not self._given:
            self._settle(readings.filter(pl.col("text").str.contains(_YEAR_LAST)))
        found = readings.select("text", other_day=self._chosen_reading())
        cells = cells.join(found, on="text", how="left", maintain_order="left")
        return cells.select(pl.coalesce("day", "other_day").alias(texts.name)).to_series()

    def _learn(self, readings: pl.DataFrame) -> None:
        orders: tuple[DateOrder, DateOrder] = ("day-first", "month-first")
        for order, other in (orders, orders[::-1]):
            proofs = readings.filter(pl.col(order).is_not_null(), pl.col(other).is_null())
            if len(proofs):
                self._proofs.setdefault(order, (proofs["text"][0], proofs[order][0]))

    def _settle(self, readings: pl.DataFrame) -> None:
        self._learn(readings)
        flags = "--date-order day-first or --date-order month-first"
        if len(self._proofs) == 2:
            by_day, by_month = self._proofs["day-first"], self._proofs["month-first"]
            raise InputError(
                f"{self._file_name} writes dates in two orders: {by_day[0]!r} is "
                f"{_spelled(by_day[1])}, with the day first, but {by_month[0]!r} is "
                f"{_spelled(by_month[1])}, with the month first. Correct the file, or pass "
                f"{flags}, which makes bad rows of the dates that do not fit."
            )
        if not self._proofs and len(ambiguous := _ambiguous(readings)):
            text, day_first, month_first = ambiguous.row(0)
            raise InputError(
                f"{self._file_name}: {text!r} could be {_spelled(day_first)} or "
                f"{_spelled(month_first)}, and no row shows which. Pass {flags}."
            )

    def _chosen_reading(self) -> pl.Expr:
        if self._given:
            return pl.col(self._given)
        shown = self.shown_order or "day-first"
        return pl.when(pl.col("text").str.contains(_DOTTED)).then("day-first").otherwise(shown)


def _spelled(day: date) -> str:
    return f"{day.day} {_MONTH_NAMES.split()[day.month - 1].title()} {day.year}"


def _ambiguous(readings: pl.DataFrame) -> pl.DataFrame:
    return readings.filter(pl.col("day-first") != pl.col("month-first"))


def _plausible(day: pl.Expr) -> pl.Expr:
    return pl.when(day.is_between(EARLIEST, LATEST)).then(day)


def _usual_days(texts: pl.Series) -> pl.Series:
    """Read the forms that need no slow pattern: ISO dates in UTC, and numbers."""
    iso_day = pl.when(pl.col("text").str.contains(_ISO_IN_UTC)).then(pl.col("text").str.head(10))
    cells = texts.to_frame("text").select("text", day=iso_day.str.to_date("%F", strict=False))
    days = cells.select(_plausible(pl.col("day"))).to_series()
    if not days.has_nulls():
        return days
    return days.fill_null(_days_of_numbers(texts.str.strip_chars()))


def _days_of_numbers(texts: pl.Series) -> pl.Series:
    """Read Excel's day numbers, and Unix times in any unit. Their plausible ranges are disjoint."""
    # A float would round the last nanoseconds of a day up into the next.
    floored = texts.cast(pl.Float64, strict=False).floor().cast(pl.Int64, strict=False)
    numbers = texts.cast(pl.Int64, strict=False).fill_null(floored).to_frame("number")
    number = pl.col("number")
    counts = [number // (_SECONDS_A_DAY * 1000**power) for power in range(4)]
    counts.append(number + (_EXCEL_EPOCH - _UNIX_EPOCH).days)
    first, last = (EARLIEST - _UNIX_EPOCH).days, (LATEST - _UNIX_EPOCH).days
    count = pl.coalesce(pl.when(count.is_between(first, last)).then(count) for count in counts)
    days = numbers.select(count.cast(pl.Date)).to_series()
    return _with_dated_hours(numbers, days)


def _with_dated_hours(numbers: pl.DataFrame, days: pl.Series) -> pl.Series:
    """Read a column of Google Analytics hours, such as 2026122410.

    That is also a Unix time in 2034, but not all Unix times in a column spell a date and hour.
    """
    number = pl.col("number")
    could_be = number.is_between(EARLIEST.year * 10**6, (LATEST.year + 1) * 10**6)
    if not numbers.select(could_be.any()).item():
        return days
    digits = pl.when(could_be & (number % 100 < 24)).then(number // 100).cast(pl.String)
    hours = numbers.select(could_be=could_be, day=digits.str.to_date("%Y%m%d", strict=False))
    return days if hours.filter("could_be")["day"].has_nulls() else hours["day"].fill_null(days)


def _readings(texts: pl.Series) -> pl.DataFrame:
    """Return each distinct text that looks like a date, read day first and read month first."""
    tidy = (
        pl.col("text")
        .str.normalize("NFKC")
        .str.to_lowercase()
        .str.replace_all(r"\s{2,}|[\s--[ ]]", " ")
        .str.strip_chars(" \"'")
        .str.replace(r"^\[(.*)\]$|^([0-9]+)\.0+$", "$1$2")
    )
    left = texts.unique(maintain_order=True).to_frame("text").with_columns(tidy=tidy)
    matches = [pl.DataFrame(schema=dict.fromkeys(("text", "tidy", *_PARTS), pl.String))]
    for form in _FORMS:
        pattern = f"^{_WEEKDAY}{form}$"
        if len(left) and (fits := left["tidy"].str.contains(pattern)).any():
            parts = pl.col("tidy").str.extract_groups(pattern).struct.unnest()
            matches.append(left.filter(fits).with_columns(parts))
            left = left.filter(~fits)
    day, month = _number("day"), _number("month")
    month = month.fill_null(pl.col("month").replace_strict(_MONTHS, default=None))
    as_written = _utc_day(month, day)
    has_order = pl.col("text").str.contains(f"{_YEAR_LAST}|{_DOTTED}")
    swapped = pl.when(has_order & _number("month").is_not_null()).then(_utc_day(day, month))
    readings = {"day-first": as_written, "month-first": swapped.otherwise(as_written)}
    return pl.concat(matches, how="diagonal").select("text", **readings)


def _number(part: str) -> pl.Expr:
    return pl.col(part).cast(pl.Int32, strict=False)


def _utc_day(month: pl.Expr, day: pl.Expr) -> pl.Expr:
    year = _number("year")
    century = pl.when(year < 69).then(2000).otherwise(1900)  # as in POSIX
    year = pl.when(pl.col("year").str.len_bytes() == 2).then(year + century).otherwise(year)
    written = pl.format("{}-{}-{}", year, month, day).str.to_date("%F", strict=False)
    hour, half = _number("hour"), pl.col("half")
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + (half == "p") * 12)
    offset = _number("hours_off") * 60 + _number("minutes_off").fill_null(0)
    offset = pl.when(pl.col("sign") == "-").then(-offset).otherwise(offset).fill_null(0)
    days_later = ((hour * 60 + _number("minute") - offset) // (24 * 60)).fill_null(0)
    return _plausible(written + pl.duration(days=days_later))
