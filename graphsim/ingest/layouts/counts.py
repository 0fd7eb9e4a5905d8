"""Where no column has a known name for the weight: does another one hold it all the same?"""

import re

from graphsim.errors import InputError
from graphsim.ingest.layouts import names as called
from graphsim.ingest.layouts.columns import Columns
from graphsim.ingest.layouts.names import names, simple, words
from graphsim.kinds import Kind

_WEIGHT_WORDS = {
    Kind.CLICKS: called.CLICKS + called.MORE_CLICKS,
    Kind.ITEMS: called.QUANTITY + called.RATING + called.PLAYS,
    Kind.ITEM_LINKS: (),
}
# What a name ends in says most: click_time is a time, and order_count a count.
_OTHER_THINGS = names(
    "id no nr num number code key index idx row line seq sequence time timestamp ts date day "
    "weekday dow hour week month year age zip ms sec seconds minutes duration dwell latency price "
    "cost cpc revenue tax discount position pos rank order page offset user session customer store "
    "shop category status version device mobile variant bucket length reordered"
)
_OTHER_ENDINGS = names("id time date price preis prix precio datum zeit jahr nummer")
_DERIVED = names("per avg average mean rate result results")
_WHOLE = re.compile(r"\d+([.,]0+)?|\d{1,3}([ ,.\u00a0\u202f]\d{3})+")
_RATING = re.compile(r"-?\d+([.,][05]0?)?")
_DAY = re.compile(r"\d{4}-\d\d(-\d\d)?|\d\d?[./]\d\d?[./]\d{2,4}|20\d{6}")
_SMALLEST_ID = 100_000


def unnamed_weight(
    columns: Columns, positions: dict[str, int], kind: Kind, notes: list[str]
) -> int | None:
    """A column whose name has a word for the weight. Any other that may hold it is pointed out."""
    unread = (at for at in range(columns.width) if at not in positions.values())
    possible = [at for at in unread if _may_be_weight(columns, at, kind)]
    named = [at for at in possible if _is_named_for_it(columns.name(at), kind)]
    if len(named) == 1:
        return named[0]
    if not possible:
        return None
    at, noun = possible[0], "clicks" if kind is Kind.CLICKS else "weights"
    listed = " or ".join(map(columns.as_flag, possible[:5]))
    cure = f"--weight {columns.as_flag(at)} reads them, and --weight none counts each row once"
    has_zeros = any(_amount(value) == 0 for at in possible for value in columns.values(at))
    if has_zeros or _looks_summed(columns, positions):
        raise InputError(
            f"{columns.file}: the column {listed} may hold the {noun}, with values such as "
            f"{', '.join(columns.values(at)[:3])}. Say which is right: {cure}."
        )
    notes.append(f"the column {listed} is not read, and may hold the {noun}; {cure}")
    return None


def _is_named_for_it(name: str, kind: Kind) -> bool:
    parts = words(name)
    return (any(word in _WEIGHT_WORDS[kind] for word in parts) and parts[-1:] != ["count"]) or (
        kind is Kind.CLICKS and any(word in _WEIGHT_WORDS[kind] for word in parts)
    )


def _may_be_weight(columns: Columns, at: int, kind: Kind) -> bool:
    name, values = columns.name(at), columns.values(at)
    parts = words(name)
    is_other = bool(parts) and parts[-1] in _OTHER_THINGS and "clicks" not in parts
    if (
        not values
        or is_other
        or simple(name).endswith(_OTHER_ENDINGS)
        or set(parts) & set(_DERIVED)
    ):
        return False
    if all(value.lower() in ("true", "false", "yes", "no") for value in values):
        return _is_named_for_it(name, kind)
    number = _WHOLE if kind is Kind.CLICKS else re.compile(f"{_WHOLE.pattern}|{_RATING.pattern}")
    amounts = [_amount(value) for value in values if number.fullmatch(value)]
    if len(amounts) < 0.9 * len(values):
        return False
    if _is_named_for_it(name, kind):
        return True
    is_row_number = at == 0 and amounts == list(range(amounts[0], amounts[0] + len(amounts)))
    are_years = all(1900 <= amount <= 2100 for amount in amounts) and len(amounts) > 2
    return not (is_row_number or are_years or min(amounts) >= _SMALLEST_ID or set(amounts) == {1})


def _amount(value: str) -> int:
    """Roughly: it only tells counts from ids, years and zeros."""
    digits = re.sub(r"\D", "", re.sub(r"[.,]0{1,2}$", "", value))
    return int(digits[:18] or 1)


def _looks_summed(columns: Columns, positions: dict[str, int]) -> bool:
    """A log of single events repeats its pairs. A report has each once, or once a day."""
    days = [
        at
        for at in range(columns.width)
        if columns.values(at) and all(map(_DAY.fullmatch, columns.values(at)))
    ]
    keys = (columns.samples[at] for at in (positions["source"], positions["target"], *days))
    rows = list(zip(*keys, strict=False))
    return len(set(rows)) >= 0.98 * len(rows)
