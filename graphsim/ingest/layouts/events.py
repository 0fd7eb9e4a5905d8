"""Tell clicks from impressions in logs that have a row for every kind of event."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.errors import InputError
from graphsim.ingest.layouts import names as called
from graphsim.ingest.layouts.columns import Columns
from graphsim.ingest.layouts.names import Names, names, simple, words
from graphsim.ingest.layouts.source import Rule, Tally, trimmed

_CLICK = (*called.CLICKS, *called.MORE_CLICKS, *names("clickthrough selectitem selectcontent tap"))
_IMPRESSION = (
    *called.IMPRESSIONS,
    *called.MORE_IMPRESSIONS,
    *names("imp view viewed show shown display displayed viewitemlist impresión impressão"),
)
_OTHER = names(
    "search purchase buy order transaction checkout conversion cart addtocart removefromcart "
    "refund return like dislike skip hover pv fav wishlist"
)
_MOST_KINDS = 1000


def event_column(
    columns: Columns, positions: dict[str, int], taken: set[int], chosen: str | None
) -> int | None:
    """Find the column of events: by the flag, else by its values, else by its name."""
    if chosen:
        return None if chosen == "none" else columns.chosen(chosen, "--event")[0]
    weight = words(columns.name(positions["weight"])) if "weight" in positions else []
    if set(weight) & set(_CLICK) or "impressions" in positions:
        return None  # the columns tell clicks apart already
    unread = [at for at in range(columns.width) if at not in taken]
    by_values = [at for at in unread if _holds_events(set(columns.values(at)))]
    by_name = [at for at in columns.named(called.EVENT) if at in unread]
    return next(iter(by_values + by_name), None)


def _holds_events(values: set[str]) -> bool:
    known = {value for value in values if simple(value) in (*_CLICK, *_IMPRESSION, *_OTHER)}
    is_telling = len(known) > 1 or any(simple(v) in ("click", "impression", "view") for v in known)
    return is_telling and 2 * len(known) >= len(values)


def kinds_of_event(blocks: Iterable[pl.DataFrame]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for block in blocks:
        sound = block.filter(pl.col("problem").is_null())
        counts.update(dict(sound.group_by(trimmed("event")).len().rows()))
        if len(counts) > _MOST_KINDS:
            break
    return Counter(dict(sorted(counts.items())))


@dataclass(frozen=True)
class Events:
    column: str
    clicks: list[str]
    impressions: list[str]
    others: list[str]

    def weighed(self, block: pl.DataFrame, tally: Tally) -> pl.DataFrame:
        event = trimmed("event")
        for other in self.others[:10]:
            block = tally.without(block, Rule(f"rows with {self.column} {other!r}", event == other))
        unwanted = ~event.is_in(self.clicks + self.impressions)
        block = tally.without(block, Rule(f"rows with another {self.column}", unwanted))
        count = pl.col("weight") if "weight" in block.columns else pl.lit("1")
        is_click, none = event.is_in(self.clicks), pl.lit("0")
        numbers = {"weight": pl.when(is_click).then(count).otherwise(none)}
        if self.impressions:
            numbers["impressions"] = pl.when(is_click).then(none).otherwise(count)
        if "position" in block.columns:  # only an impression's position counts
            numbers["position"] = pl.when(is_click).then(pl.lit("1")).otherwise("position")
        return block.with_columns(**numbers)


def sorted_events(
    columns: Columns, at: int, counts: Counter[str], kind: Kind, is_filtered: bool
) -> Events | None:
    """Sort the kinds of event into clicks, impressions and others. None means all rows count."""
    clicks = _such_as(counts, _CLICK, endings=_CLICK)
    impressions = _such_as(counts, _IMPRESSION, endings=called.IMPRESSIONS)
    others = [event for event, _ in counts.most_common() if event not in clicks + impressions]
    events = Events(columns.describe(at), clicks, impressions, others)
    if kind is Kind.CLICKS and clicks and impressions:
        return events
    if is_filtered:
        return None
    surely_unclicked = any(simple(event) in called.IMPRESSIONS for event in impressions)
    if kind is Kind.CLICKS and (clicks or surely_unclicked):
        return events if others or impressions else None
    if len(counts) <= 1:
        return None
    seen = ", ".join(f"{event[:40]!r} ({count:,})" for event, count in counts.most_common(8))
    example = f"{columns.name(at) or at + 1}={counts.most_common()[-1][0][:40]}"
    raise InputError(
        f"{columns.file}: the column {columns.as_flag(at)} holds several kinds of event: {seen}. "
        f"Keep those that count, as in --where {example!r}, or count all with --event none."
    )


def _such_as(events: Counter[str], known: Names, endings: Names) -> list[str]:
    """Return the events with a known name, or else with a known last word, as "result_click"."""

    def ends_in_one(event: str) -> bool:
        parts = words(event)
        return bool(parts) and parts[-1] in endings and not {"no", "non", "not"} & set(parts)

    exact = [event for event in events if simple(event) in known]
    return exact or list(filter(ends_in_one, events))
