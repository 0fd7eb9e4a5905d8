"""Find the titles, header and id column of a basket file, which are not items."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise, takewhile

from graphsim.errors import InputError
from graphsim.ingest.layouts import names as called
from graphsim.ingest.layouts.names import simple
from graphsim.ingest.layouts.one_hot import MOST_TITLES, OneHot, holds_only_marks, one_hot
from graphsim.ingest.layouts.plan import LayoutPlan
from graphsim.ingest.tables.table import Record

_ITEM_NAMES = (*called.ITEM, *called.MORE_ITEM, *called.LISTS, "itemdescription")
_TITLE = re.compile(
    r"(?i)\b(report|export(ed)?|generated|baskets|transactions|orders|bericht|rapport|informe)\b"
    r"|\d{4}-\d\d-\d\d|:$"
)
_SURE_RUN = 10


@dataclass
class BasketShape:
    first_line: int = 1
    """The line at which the baskets start."""
    titles: int = 0
    leading: int = 0
    """How many fields at the start of each line are no items."""
    is_keyed: bool = False
    """The first field is the key of a user."""
    has_counts: bool = False
    has_one_list: bool = False
    """The items share the second field, with spaces or commas between them."""
    one_hot: OneHot | None = None
    notes: list[str] = field(default_factory=list)


def basket_shape(file: str, head: list[Record], plan: LayoutPlan) -> BasketShape:
    rows = [record for record in head if record.filled and not record.cells[0].startswith("# ")]
    if plan.header is not False and (table := one_hot(rows)):
        note = f"each of {len(table.items):,} columns is one item, marked in the rows"
        return BasketShape(table.header.line + 1, one_hot=table, notes=[note])
    if _are_json_arrays(rows) and not plan.is_before_version_5:
        raise InputError(
            f"{file} holds JSON arrays. Write each basket as an object, such as "
            '{"basket": 1, "items": ["tea", "jam"]}, and leave out --baskets.'
        )
    if holds_only_marks(rows):
        raise InputError(
            f"{file} holds marks such as 0 and 1, not lists of items. Give it a header that "
            "names the item of each column."
        )
    shape = BasketShape(titles=_titles(rows) if plan.skip_lines is None else 0)
    if shape.titles:
        shape.notes.append(f"{rows[0].filled[0]!r} is taken for a title; --skip-lines 0 loads it")
    if not (rows := rows[shape.titles :]):
        return shape
    header = rows[0] if plan.header else None
    if plan.header is None and _is_header(rows[0], rows[1:]):
        header = rows[0]
        shape.notes.append(f"{header.filled[:4]} is taken to be a header; --no-header loads it")
    shape.first_line = header.line + 1 if header else rows[0].line
    rows, chosen = rows[1:] if header else rows, plan.columns.get("source")
    if plan.is_before_version_5 or chosen == "none" or not _find_counts(shape, rows, bool(chosen)):
        _find_ids(file, shape, header, rows, plan)
    if not plan.is_before_version_5:
        shape.is_keyed = chosen == "1"
        shape.has_one_list = shape.leading == 1 and _have_one_list(rows)
    return shape


def _are_json_arrays(rows: list[Record]) -> bool:
    opens = bool(rows) and re.match(r'\[\s*(["\[]|\d+$)', rows[0].filled[0])
    return bool(opens) and all(row.filled[-1].endswith("]") for row in rows)


def _start_with_ids(rows: list[Record]) -> bool:
    """Items recur, so first fields that never do are likely ids."""
    counts = Counter(cell for row in rows for cell in row.filled)
    are_unique = all(counts[row.filled[0]] == 1 for row in rows)
    return len(rows) >= _SURE_RUN and are_unique and max(counts.values()) > 1


def _find_counts(shape: BasketShape, rows: list[Record], has_ids: bool) -> bool:
    """Find a field that counts the items after it: the first, or one after one or two ids."""

    def counts_the_rest(row: Record, at: int) -> bool:
        count = "".join(row.filled[at : at + 1])
        return count.isdecimal() and len(count) < 10 and int(count) == len(row.filled) - at - 1

    # Chance could make a few short lines fit, but hardly lines of several lengths.
    lengths = {len(row.filled) for row in rows}
    if len(rows) < (_SURE_RUN if len(lengths) == 1 else 3):
        return False
    for at in range(has_ids, 3):
        if sum(counts_the_rest(row, at) for row in rows) >= 0.95 * len(rows):
            shape.leading, shape.has_counts = at + 1, True
            shape.notes.append(
                f"field {at + 1} of each line is taken to be its number of items, and the items "
                "to follow it; --source none loads every field as an item"
            )
            return True
    return False


def _have_one_list(rows: list[Record]) -> bool:
    rests = [row.filled[1:] for row in rows]
    are_numbers = all(re.fullmatch(r"\d+([ ,]+\d+)*|", "|".join(rest)) for rest in rests)
    return are_numbers and any(not rest[0].isdecimal() for rest in rests if rest)


def _titles(rows: list[Record]) -> int:
    """Count the title rows: top rows with unique text, that read like titles or precede a gap."""

    def is_unseen(row: Record) -> bool:
        return not any(row.filled[0] in other.filled for other in rows if other is not row)

    top = list(takewhile(is_unseen, rows[: min(MOST_TITLES, len(rows) - 1)]))
    gaps = [at + 1 for at, (a, b) in enumerate(pairwise(rows)) if b.line > a.last_line + 1]
    if len(gaps) == 1 and gaps[0] <= len(top) and len(top[0].filled) == 1:
        return gaps[0]

    def reads_like_one(row: Record) -> bool:
        return (
            len(row.filled) <= 2
            and bool(_TITLE.search(row.filled[0]))
            and (" " in row.filled[0] or len(row.filled) == 1 or row.filled[0].endswith(":"))
        )

    return len(list(takewhile(reads_like_one, top)))


def _is_header(first: Record, below: list[Record]) -> bool:
    """Return whether the first row is a header, such as "id,item 1,item 2" or "order,items"."""
    cells = [cell.strip() for cell in first.cells]
    if len(cells) < 2 or not below:
        return False
    if simple(cells[0]) in called.BASKET_IDS and any(simple(c) in _ITEM_NAMES for c in cells[1:3]):
        return True
    shapes_below = {_shape(cell) for row in below for cell in row.filled[1:]}
    numbered = cells if _are_numbered(cells) else cells[1:]
    return _are_numbered(numbered) and bool(shapes_below) and _shape(cells[-1]) not in shapes_below


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "0", cell.strip())


def _are_numbered(cells: list[str]) -> bool:
    """Return whether the cells are one word with numbers that count up, as "item 1", "item 2"."""
    matches = [re.fullmatch(r"\D*(\d{1,18})", cell.strip()) for cell in cells]
    numbers = [int(match[1]) for match in matches if match]
    counts_up = all(b == a + 1 for a, b in pairwise(numbers))
    return len(numbers) == len(cells) > 1 and len(set(map(_shape, cells))) == 1 and counts_up


def _find_ids(
    file: str, shape: BasketShape, header: Record | None, rows: list[Record], plan: LayoutPlan
) -> None:
    if (chosen := plan.columns.get("source")) or not rows:
        shape.leading = int(chosen in ("1", "line"))
        return
    firsts = [row.cells[0].strip() for row in rows]
    others = {_shape(cell) for row in rows for cell in row.cells[1:]} - {""}
    is_named = header is not None and simple(header.cells[0]) in called.BASKET_IDS
    usual, count = Counter(map(_shape, firsts)).most_common(1)[0]
    are_codes = count > max(1, 0.6 * len(rows)) and re.fullmatch(r"[^\W\d]{0,12}[\W_0]*0", usual)
    stand_apart = are_codes and others and usual not in others
    if is_named or stand_apart or (len(rows) >= _SURE_RUN and _are_numbered(firsts)):
        width = len(header.cells) if header else 2
        has_numbered_columns = header is not None and _are_numbered(header.cells[1:])
        is_table = all(len(row.cells) == width for row in rows) and not has_numbered_columns
        if is_table and (len(set(firsts)) < len(firsts) or (header and width == 2)):
            raise InputError(
                f"{file} starts each row with an id, and has one item or one list a row. Leave "
                "out --baskets, and name the columns with --source and --target."
            )
        shape.leading = 1
        shape.notes.append(
            f"each line's first field, such as {firsts[0]!r}, is taken for its number and not for "
            "an item; --source 1 stores it as the user's key, and --source none loads it as an item"
        )
    elif (len(rows) > 2 and _are_numbered(firsts)) or _start_with_ids(rows):
        shape.notes.append(
            "if each line's first field is no item, pass --source 1 for a user's id, or --source "
            "line for a line's number"
        )
    elif len(rows) >= _SURE_RUN and all(len(row.filled) == 1 for row in rows) and " " in firsts[0]:
        shape.notes.append("each line is taken for one item; --delimiter space parts it at spaces")
    elif not header and len(rows[0].filled) == 1 and " " in firsts[0] and plan.skip_lines is None:
        shape.notes.append(f"{firsts[0]!r} is taken for a basket; for a title, pass --skip-lines")
