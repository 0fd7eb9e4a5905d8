"""Read dates as people export them: 2026-12-24T10:00Z, 1798106400, 24.12.2026, Dec 24, 2026."""

from datetime import date
from typing import Literal

import polars as pl

from graphsim.errors import InputError

DateOrder = Literal["day-first", "month-first"]

# Fixed, so that a file that is read again years later gives the same rows.
EARLIEST, LATEST = date(1990, 1, 1), date(2099, 12, 31)

_UNIX_EPOCH, _EXCEL_EPOCH = date(1970, 1, 1), date(1899, 12, 30)
_SECOND = 1_000_000
_DAY_LENGTH = 86_400 * _SECOND
"""Lengths of time are in microseconds."""
_MOMENT = pl.Datetime("us")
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
    r"(?<hour>[01]?[0-9]|2[0-4])[:.](?<minute>[0-5][0-9])"
    r"(?:[:.](?<second>[0-6][0-9])(?:[.,:](?<fraction>[0-9]+))?)?(?: ?(?<half>[ap])\.?m\.?)?"
)
_COMPACT_CLOCK = (
    r"(?<hour>[01][0-9]|2[0-3])(?<minute>[0-5][0-9])"
    r"(?:(?<second>[0-6][0-9])(?:[.,](?<fraction>[0-9]+))?)?"
)
_CJK_DATE = rf"{_YEAR} ?[年년] ?{_MONTH} ?[月월] ?{_DAY} ?[日일]"
_CJK_CLOCK = (
    r"(?<hour>[01]?[0-9]|2[0-3])[時时시] ?(?<minute>[0-5]?[0-9])[分분]"
    r"(?: ?(?<second>[0-5]?[0-9])[秒초])?"
)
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
    rf"{_CJK_DATE} ?{_CJK_CLOCK}",
    rf"{_CJK_DATE}(?: ?{_CLOCK}{_ZONE}|.*)",
    rf"{_COMPACT_DATE}(?:[-t_ ]?{_COMPACT_CLOCK})?{_ZONE}",
    rf"{_COMPACT_DATE}{_TIME}{_ZONE}",
)
_PARTS = (
    "year", "month", "day", "hour", "minute", "second", "fraction", "half",
    "sign", "hours_off", "minutes_off",
)  # fmt: skip

# The usual ISO text, whose parts are at fixed places.
_ISO_IN_UTC = (
    r"^[0-9]{4}-[0-9]{2}-[0-9]{2}"
    r"(?:[T ](?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]+)?(?:Z| UTC|\+00:?00)?)?$"
)
_YEAR_LAST = r"^\D*\d{1,2}[-/]\d{1,2}[-/]\d{2}"
_DOTTED = r"^\D*\d{1,2}\."


class DateReader:
    """Reads one file's dates as moments in UTC. A date with no time of day is its midnight.

    Whether 03/04/2026 is in March or in April follows from `order`, or else from any row of the
    file that can be read in only one way, such as 24/04/2026. If no row settles that, or rows
    contradict each other, a strict reader raises an error, and another reads such a date as null.

    >>> texts = pl.Series(["03/04/2026", "24/04/2026 10:30", "7"])
    >>> DateReader("log.csv", None).moments(texts).to_list()
    [datetime.datetime(2026, 4, 3, 0, 0), datetime.datetime(2026, 4, 24, 10, 30), None]
    """

    def __init__(self, file_name: str, order: DateOrder | None, is_strict: bool = True) -> None:
        self._file_name, self._given, self._is_strict = file_name, order, is_strict
        self._proofs: dict[DateOrder, tuple[str, date]] = {}
        """For each order, the first date that can be read only in that order."""

    @property
    def shown_order(self) -> DateOrder | None:
        """The one order of day and month that the rows so far have proved, if any."""
        return next(iter(self._proofs)) if len(self._proofs) == 1 else None

    def needs_more_rows(self, texts: pl.Series) -> bool:
        """Learn from these dates, and return whether later rows may change how they are read."""
        if self._given or (self._proofs and self._is_strict):
            return False
        texts = texts.cast(pl.String)
        readings = _readings(texts.filter(texts.str.contains(_YEAR_LAST)))
        self._learn(readings)
        if self._is_strict:
            return not self._proofs and not _ambiguous(readings).is_empty()
        # No error will stop the load at a contradiction, so it must be known from the start.
        return len(self._proofs) < 2 and not readings.is_empty()

    def moments(self, texts: pl.Series) -> pl.Series:
        """Return each cell's moment, or null where the cell holds no plausible date."""
        texts = texts.cast(pl.String)
        cells = texts.to_frame("text").with_columns(moment=_usual_moments(texts))
        others = cells.filter(pl.col("moment").is_null())["text"].drop_nulls()
        if others.is_empty():
            return cells["moment"].alias(texts.name)
        readings = _readings(others)
        if not self._given:
            self._settle(readings.filter(pl.col("text").str.contains(_YEAR_LAST)))
        found = readings.select("text", other=self._chosen_reading())
        cells = cells.join(found, on="text", how="left", maintain_order="left")
        return cells.select(pl.coalesce("moment", "other").alias(texts.name)).to_series()

    def _learn(self, readings: pl.DataFrame) -> None:
        orders: tuple[DateOrder, DateOrder] = ("day-first", "month-first")
        for order, other in (orders, orders[::-1]):
            proofs = readings.filter(pl.col(order).is_not_null(), pl.col(other).is_null())
            if len(proofs):
                self._proofs.setdefault(order, (proofs["text"][0], proofs[order][0]))

    def _settle(self, readings: pl.DataFrame) -> None:
        self._learn(readings)
        if not self._is_strict:
            return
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
        by_day, by_month = pl.col("day-first"), pl.col("month-first")
        certain = pl.when((by_day == by_month).fill_null(True)).then(pl.coalesce(by_day, by_month))
        shown = pl.col(self.shown_order) if self.shown_order else certain
        return pl.when(pl.col("text").str.contains(_DOTTED)).then(by_day).otherwise(shown)


def unix_seconds(moments: pl.Series) -> pl.Series:
    """The fraction is divided on its own, so that a whole second stays exactly whole."""
    count = moments.dt.epoch("us")
    return count // _SECOND + count % _SECOND / _SECOND


def first_ambiguous(texts: pl.Series) -> str | None:
    """Return the first text that is another date with the day first than with the month first."""
    return next(
        iter(_ambiguous(_readings(texts.filter(texts.str.contains(_YEAR_LAST))))["text"]), None
    )


def _spelled(day: date) -> str:
    return f"{day.day} {_MONTH_NAMES.split()[day.month - 1].title()} {day.year}"


def _ambiguous(readings: pl.DataFrame) -> pl.DataFrame:
    return readings.filter(pl.col("day-first") != pl.col("month-first"))


def _plausible(moment: pl.Expr) -> pl.Expr:
    return pl.when(moment.dt.date().is_between(EARLIEST, LATEST)).then(moment)


def _usual_moments(texts: pl.Series) -> pl.Series:
    """Read the forms that need no slow pattern: ISO dates in UTC, and numbers."""
    text = pl.col("text")
    iso = texts.to_frame("text").select(pl.when(text.str.contains(_ISO_IN_UTC)).then(text))
    parts = iso.select(
        day=text.str.head(10).str.to_date("%F", strict=False),
        hour=text.str.slice(11, 2),
        minute=text.str.slice(14, 2),
        second=text.str.slice(17, 2),
        fraction=text.str.slice(19).str.extract(r"^\.([0-9]+)"),
    )
    whole = parts.select(moment=_moment(pl.col("day"), _number("hour") * 60 + _number("minute")))
    moments = whole.select(_plausible(pl.col("moment"))).to_series()
    if not moments.has_nulls():
        return moments
    return moments.fill_null(_moments_of_numbers(texts.str.strip_chars()))


def _moments_of_numbers(texts: pl.Series) -> pl.Series:
    """Read Excel's day numbers, and Unix times in any unit. Their plausible ranges are disjoint."""
    # A float would round the last nanoseconds of a day up into the next.
    floats = texts.cast(pl.Float64, strict=False)
    whole = texts.cast(pl.Int64, strict=False).fill_null(
        floats.floor().cast(pl.Int64, strict=False)
    )
    numbers = pl.DataFrame({"number": whole, "fraction": floats - floats.floor()})
    number = pl.col("number")

    def part_of(units: int) -> pl.Expr:
        return (pl.col("fraction") * units).round().cast(pl.Int64, strict=False).clip(0, units - 1)

    excel_day = number + (_EXCEL_EPOCH - _UNIX_EPOCH).days
    # Each reading is a count of days, and one of microseconds. Excel keeps only milliseconds.
    readings = [
        (number // (_DAY_LENGTH // _SECOND), number * _SECOND + part_of(_SECOND)),
        (number // (_DAY_LENGTH // 1000), number * 1000 + part_of(1000)),
        (number // _DAY_LENGTH, number),
        (number // (_DAY_LENGTH * 1000), number // 1000),
        (excel_day, excel_day * _DAY_LENGTH + part_of(_DAY_LENGTH // 1000) * 1000),
    ]
    first, last = (EARLIEST - _UNIX_EPOCH).days, (LATEST - _UNIX_EPOCH).days
    count = pl.coalesce(pl.when(day.is_between(first, last)).then(exact) for day, exact in readings)
    return _with_dated_hours(numbers, numbers.select(count.cast(_MOMENT)).to_series())


def _with_dated_hours(numbers: pl.DataFrame, moments: pl.Series) -> pl.Series:
    """Read a column of Google Analytics hours, such as 2026122410.

    That is also a Unix time in 2034, but not all Unix times in a column spell a date and hour.
    """
    number = pl.col("number")
    could_be = number.is_between(EARLIEST.year * 10**6, (LATEST.year + 1) * 10**6)
    if not numbers.select(could_be.any()).item():
        return moments
    digits = pl.when(could_be & (number % 100 < 24)).then(number // 100).cast(pl.String)
    midnight = digits.str.to_date("%Y%m%d", strict=False).cast(_MOMENT)
    hours = numbers.select(could_be=could_be, hour=midnight + pl.duration(hours=number % 100))
    if hours.filter("could_be")["hour"].has_nulls():
        return moments
    return hours["hour"].fill_null(moments)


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
    as_written = _in_utc(month, day)
    has_order = pl.col("text").str.contains(f"{_YEAR_LAST}|{_DOTTED}")
    swapped = pl.when(has_order & _number("month").is_not_null()).then(_in_utc(day, month))
    readings = {"day-first": as_written, "month-first": swapped.otherwise(as_written)}
    return pl.concat(matches, how="diagonal").select("text", **readings)


def _number(part: str) -> pl.Expr:
    return pl.col(part).cast(pl.Int32, strict=False)


def _in_utc(month: pl.Expr, day: pl.Expr) -> pl.Expr:
    year = _number("year")
    century = pl.when(year < 69).then(2000).otherwise(1900)  # as in POSIX
    year = pl.when(pl.col("year").str.len_bytes() == 2).then(year + century).otherwise(year)
    written = pl.format("{}-{}-{}", year, month, day).str.to_date("%F", strict=False)
    hour, half = _number("hour"), pl.col("half")
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + (half == "p") * 12)
    offset = _number("hours_off") * 60 + _number("minutes_off").fill_null(0)
    offset = pl.when(pl.col("sign") == "-").then(-offset).otherwise(offset).fill_null(0)
    return _plausible(_moment(written, hour * 60 + _number("minute") - offset))


def _moment(day: pl.Expr, minutes: pl.Expr) -> pl.Expr:
    """Add some minutes to a day's midnight, and the parts `second` and `fraction`."""
    seconds = _number("second").clip(upper_bound=59)  # a leap second stays in its day
    fraction = pl.col("fraction").str.head(6).str.pad_end(6, "0").cast(pl.Int64)
    whole = minutes.cast(pl.Int64).fill_null(0) * 60 + seconds.fill_null(0)
    return day.cast(_MOMENT) + pl.duration(microseconds=whole * _SECOND + fraction.fill_null(0))
