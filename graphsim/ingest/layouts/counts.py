"""Look for the weight in the other columns, when no column has a known name for it."""

import re
from collections.abc import Mapping

from graphsim.domain.kinds import Kind
from graphsim.errors import InputError
from graphsim.ingest.layouts import names as called
from graphsim.ingest.layouts.columns import Columns
from graphsim.ingest.layouts.names import names, simple, words
from graphsim.ingest.layouts.numbering import Numbering, numbering_by_name, numbering_by_values

_CLICK_WORDS = {*called.CLICKS, *called.MORE_CLICKS}
_ITEM_WORDS = {*called.QUANTITY, *called.RATING, *called.PLAYS}
# What a name ends in says most: click_time is a time, and order_count a count.
_OTHER_THINGS = names(
    "id no nr num number code key index idx row line seq sequence time timestamp ts date day "
    "weekday dow hour week month year age zip ms sec seconds minutes duration dwell latency price "
    "cost cpc revenue tax discount position pos rank order page offset user session customer store "
    "shop category status version device mobile variant bucket length reordered"
)
_OTHER_ENDINGS = names("id time date price preis prix precio datum zeit jahr nummer")
_DERIVED = set(names("per avg average mean rate"))
_WHOLE = r"\d+([.,]0+)?|\d{1,3}([ ,.\u00a0\u202f]\d{3})+"
_HALF_STARS = r"-?\d+([.,][05]0?)?"
_MOMENT = re.compile(r".*\d:(?!00:00)\d\d:\d\d.*|1\d{9}(\d{3})?")
_SMALLEST_ID = 100_000


def unnamed_weight(
    columns: Columns, positions: Mapping[str, int], kind: Kind, notes: list[str]
) -> int | None:
    """Return the column whose name contains a word for the weight, or point out likely columns."""
    possible = _possible_weights(columns, positions)
    named = [
        at
        for at in possible
        if _is_named_for_it(columns, at, kind) and not numbering_by_name(columns, at)
    ]
    if len(named) == 1:
        return named[0]
    counts = named or _likely_counts(columns, possible, positions, kind, notes)
    if counts and not (kind is Kind.CLICKS and _are_single_clicks(columns, counts)):
        raise InputError(f"{columns.file}: {_question(columns, counts, kind)}.")
    if doubtful := counts or [at for at in possible if _holds_truth_values(columns, at)]:
        notes.append(_question(columns, doubtful, kind))
    return None


def has_numbering_named_as_weight(
    columns: Columns, positions: Mapping[str, int], kind: Kind
) -> bool:
    """Return whether the only name with a word for the weight is one such as position_clicked."""
    possible = _possible_weights(columns, positions)
    named = [at for at in possible if _is_named_for_it(columns, at, kind)]
    return len(named) == 1 and numbering_by_name(columns, named[0]) is not None


def check_all_clicked(columns: Columns, taken: set[int]) -> None:
    """Refuse a column such as click_time with empty cells, since those rows may not be clicks."""
    for at in (at for at in range(columns.width) if at not in taken):
        has_gaps = 0 < len(columns.values(at)) < len(columns.samples[at])
        if has_gaps and _CLICK_WORDS & set(words(columns.name(at))):
            raise InputError(
                f"{columns.file}: {columns.as_flag(at)} is empty in some rows, which may be no "
                f"clicks. Keep the others with --where {columns.name(at) + '!='!r}, or count every "
                "row with --weight none."
            )


def _possible_weights(columns: Columns, positions: Mapping[str, int]) -> list[int]:
    unread = (at for at in range(columns.width) if at not in positions.values())
    plain = (at for at in unread if not columns.holds_lists(at))
    return [at for at in plain if columns.values(at) and not _is_something_else(columns.name(at))]


def _likely_counts(
    columns: Columns, among: list[int], positions: Mapping[str, int], kind: Kind, notes: list[str]
) -> list[int]:
    """Return the columns of small numbers, and note those that only number things."""
    counts = []
    for at in (at for at in among if _holds_counts(columns, at, kind)):
        numbering = numbering_by_name(columns, at) or numbering_by_values(columns, at, positions)
        if numbering:
            notes.append(_numbering_note(columns, at, numbering, kind))
        else:
            counts.append(at)
    not_all_zero = [at for at in counts if any(_amounts(columns.values(at), kind))]
    return not_all_zero or counts


def _numbering_note(columns: Columns, at: int, numbering: Numbering, kind: Kind) -> str:
    name, values = columns.name(at), columns.values(at)
    note = (
        f"the column {columns.as_flag(at)} is taken to be {numbering}, not a count, with values "
        f"such as {', '.join(values[:3])}"
    )
    if _CLICK_WORDS & set(words(name)) and 0 in _amounts(values, kind):
        return f"{note}; if 0 means no click, pass --where {name + '>0'!r}"
    return note


def _question(columns: Columns, possible: list[int], kind: Kind) -> str:
    first, noun = possible[0], "clicks" if kind is Kind.CLICKS else "weights"
    return (
        f"the column {' or '.join(map(columns.as_flag, possible[:5]))} may hold the {noun}, with "
        f"values such as {', '.join(columns.values(first)[:3])}. --weight {columns.as_flag(first)} "
        "reads them, and --weight none counts each row once"
    )


def _is_something_else(name: str) -> bool:
    parts = words(name)
    if _DERIVED & set(parts):
        return True
    if "clicks" in parts or simple(name) in ("num", "number"):
        return False
    return (bool(parts) and parts[-1] in _OTHER_THINGS) or simple(name).endswith(_OTHER_ENDINGS)


def _is_named_for_it(columns: Columns, at: int, kind: Kind) -> bool:
    parts, values = words(columns.name(at)), columns.values(at)
    if kind is Kind.CLICKS and _CLICK_WORDS & set(parts):
        is_flag = parts[-1] in _CLICK_WORDS and len(set(values)) <= 2
        return is_flag or bool(_amounts(values, kind))
    is_ours = kind is Kind.ITEMS and _ITEM_WORDS & set(parts) and parts[-1] != "count"
    return bool(is_ours and _amounts(values, kind))


def _holds_counts(columns: Columns, at: int, kind: Kind) -> bool:
    amounts = _amounts(columns.values(at), kind)
    if not amounts or {"result", "results"} & set(words(columns.name(at))):
        return False
    is_row_number = at == 0 and amounts == list(range(amounts[0], amounts[0] + len(amounts)))
    are_years = len(amounts) > 2 and all(1900 <= amount <= 2100 for amount in amounts)
    return not (is_row_number or are_years or min(amounts) >= _SMALLEST_ID or set(amounts) == {1})


def _holds_truth_values(columns: Columns, at: int) -> bool:
    return {value.lower() for value in columns.values(at)} in ({"true", "false"}, {"yes", "no"})


def _amounts(values: list[str], kind: Kind) -> list[int]:
    """Return the values as rough whole numbers, or nothing unless nearly all look like weights."""
    weight = _WHOLE if kind is Kind.CLICKS else f"{_WHOLE}|{_HALF_STARS}"
    found = [
        re.sub(r"[.,]0{1,2}$|\D", "", value) for value in values if re.fullmatch(weight, value)
    ]
    return [int(digits[:18]) for digits in found] if len(found) >= 0.9 * len(values) else []


def _are_single_clicks(columns: Columns, counts: list[int]) -> bool:
    """Return whether each row is one click: it has a time to the second, and no count is zero."""
    has_zeros = any(0 in _amounts(columns.values(at), Kind.CLICKS) for at in counts)
    times = (columns.values(at) for at in range(columns.width))
    return not has_zeros and any(some and all(map(_MOMENT.fullmatch, some)) for some in times)
