"""Recognise columns that number things and count nothing: ranks, ids and row numbers."""

import re
from collections import defaultdict
from collections.abc import Mapping
from enum import StrEnum
from itertools import pairwise, takewhile

from graphsim.ingest.layouts import names as called
from graphsim.ingest.layouts.columns import Columns, is_number
from graphsim.ingest.layouts.names import names, words


class Numbering(StrEnum):
    RANK = "a rank"
    PAGE = "a page number"
    ROW = "a row number"
    ID = "an id"


_ONLY_RANK = "|".join(
    (*names("rank ranking rnk position ordinal rang platzierung"), *called.MORE_POSITION)
)
_RANK_FIRST = re.compile(_ONLY_RANK)
_RANK_LAST = re.compile(
    r"(click|clicked|result|item|product|doc|hit|list|search|serp|page|avg)?"
    rf"({_ONLY_RANK}|pos|slot|placement|platz)\d*"
)
_PAGE = re.compile(r"page(no|nr|num|number|idx|index)?(clicked)?|clickedpage")
_ROW = re.compile(r"(row|line|record|seq)(no|nr|num|number|idx|index)")
_PREPOSITIONS = names("at by for in of on")
_OF_A_CLICK = names("click clicked geklickt cliqué")
_AMOUNTS = {
    *called.CLICKS,
    *called.MORE_CLICKS,
    *called.COUNT,
    *called.QUANTITY,
    *called.RATING,
    *called.PLAYS,
    "count",
}.difference(_OF_A_CLICK)

# A few real counts can look like a numbering by chance, so each pattern needs this much evidence.
_FEWEST_STEPS = 4
_FEWEST_SHUFFLED_LISTS = 3
_FEWEST_RISING_ROWS = 20
_FEWEST_REPEATED_IDS = 5


def numbering_by_name(columns: Columns, at: int) -> Numbering | None:
    """Go by what the name is about: rank_of_click is a rank, and clicks_at_rank_1 a count."""
    parts = words(columns.name(at))
    subject = list(takewhile(lambda word: word not in _PREPOSITIONS, parts))
    nouns = [word for word in subject if word not in _OF_A_CLICK]
    if not nouns or (subject[-1] in _OF_A_CLICK and _holds_yes_or_no(columns, at)):
        return None
    is_amount = not _AMOUNTS.isdisjoint(nouns)
    if nouns[-1] == "id" or (nouns[0] == "id" and not is_amount):
        return Numbering.ID
    if _RANK_LAST.fullmatch(nouns[-1]) or (_RANK_FIRST.fullmatch(nouns[0]) and not is_amount):
        return Numbering.RANK
    if _PAGE.fullmatch("".join(subject)):
        return Numbering.PAGE
    return Numbering.ROW if _ROW.fullmatch("".join(nouns)) else None


def numbering_by_values(
    columns: Columns, at: int, positions: Mapping[str, int]
) -> Numbering | None:
    """Go by how the numbers run beside each row's source and target."""
    cells = (columns.samples[column] for column in (positions["source"], positions["target"], at))
    rows = [
        (source.strip().lower(), target.strip(), int(whole[1]))
        for source, target, cell in zip(*cells, strict=False)
        if (whole := re.fullmatch(r"(\d{1,18})([.,]0)?", cell.strip()))
    ]
    if not rows or len(rows) < 0.9 * len(columns.values(at)):
        return None
    by_source = defaultdict(list)
    for source, _, number in rows:
        by_source[source].append(number)
    lists = list(by_source.values())
    if _count_up(lists) or _are_shuffled_ranks(lists):
        return Numbering.RANK
    if _number_the_rows([number for _, _, number in rows]):
        return Numbering.ROW
    return Numbering.ID if _stand_for_a_key(rows) else None


def rank_columns(columns: Columns, positions: Mapping[str, int]) -> list[int]:
    """Return the columns of numbers that have no role yet and look like ranks."""
    ranks = []
    for at in range(columns.width):
        values = columns.values(at)
        if at in positions.values() or not values or not all(map(is_number, values)):
            continue
        numbering = numbering_by_name(columns, at) or numbering_by_values(columns, at, positions)
        if numbering is Numbering.RANK:
            ranks.append(at)
    return ranks


def _holds_yes_or_no(columns: Columns, at: int) -> bool:
    return not any(re.search("[2-9]", value) for value in columns.values(at))


def _count_up(lists: list[list[int]]) -> bool:
    """Return whether nearly every number starts a list at 0 or 1, or is the one before plus 1."""
    numbers = [number for some in lists for number in some]
    first = min(numbers)
    steps = sum(after == before + 1 for some in lists for before, after in pairwise(some))
    fits = first <= 1 and steps + numbers.count(first) >= 0.9 * len(numbers)
    is_long = steps >= _FEWEST_STEPS or max(numbers) >= first + 2
    return fits and is_long and 2 * steps >= len(numbers)


def _are_shuffled_ranks(lists: list[list[int]]) -> bool:
    """Return whether each list has the numbers from 0 or 1 once each, in any order."""
    whole = lists[:-1]  # the sample may end inside the last
    first = min(map(min, lists))
    if first > 1 or any(sorted(some) != list(range(first, first + len(some))) for some in whole):
        return False
    # Reports put the most clicks first, so 3, 2, 1 is no evidence.
    telling = [some for some in whole if len(some) > 2 and some != sorted(some, reverse=True)]
    return len(telling) >= _FEWEST_SHUFFLED_LISTS


def _number_the_rows(numbers: list[int]) -> bool:
    steps = [after - before for before, after in pairwise(numbers)]
    if set(steps) == {1}:
        return len(steps) >= _FEWEST_STEPS
    return len(numbers) >= _FEWEST_RISING_ROWS and min(steps) > 0


def _stand_for_a_key(rows: list[tuple[str, str, int]]) -> bool:
    """Return whether each source, or each target, always has one number, which no other has."""
    pairs = {(source, target) for source, target, _ in rows}
    numbers = {number for _, _, number in rows}
    for end in 0, 1:
        keys = {row[end] for row in rows}
        is_one_to_one = len(keys) == len(numbers) == len({(row[end], row[2]) for row in rows})
        if is_one_to_one and len(keys) > 1 and len(pairs) - len(keys) >= _FEWEST_REPEATED_IDS:
            return True
    return False
