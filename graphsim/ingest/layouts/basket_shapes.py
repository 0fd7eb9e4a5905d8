"""Which of a basket file's first rows and columns are no items."""

import re
from dataclasses import dataclass, field
from itertools import pairwise, takewhile

from graphsim.errors import InputError, UsageError
from graphsim.ingest.layouts import names as called
from graphsim.ingest.layouts.columns import is_number
from graphsim.ingest.layouts.names import names, simple
from graphsim.ingest.options import LoadOptions
from graphsim.ingest.tables.table import Record

NO_MARK = ("", "?", "nan")
YES_OR_NO = {
    "true": "false", "1": "0", "1.0": "0.0", "yes": "no", "t": "f", "y": "n", "x": "-",
    "wahr": "falsch", "ja": "nein", "vrai": "faux", "oui": "non", "verdadero": "falso",
}  # fmt: skip
_BASKET_IDS = (
    *called.ORDER, *called.MORE_ORDER, *called.CUSTOMER, *called.MORE_CUSTOMER,
    *names("id index no nr row unnamed0 date"), "",
)  # fmt: skip
_ITEM_NAMES = (*called.ITEM, *called.MORE_ITEM, *called.LISTS, "itemdescription")
_TITLE = re.compile(
    r"(?i)\b(report|export(ed)?|generated|baskets|transactions|orders|bericht|rapport|informe)\b"
    r"|\d{4}-\d\d-\d\d|:$"
)
_MOST_TITLES = 8
_MOST_ID_COLUMNS = 3
_SURE_RUN = 10


@dataclass
class BasketShape:
    first_line: int = 1
    """Of the baskets."""
    titles: int = 0
    id_columns: int = 0
    items: list[str] = field(default_factory=list)
    """In a table with a column for each item: their names."""
    notes: list[str] = field(default_factory=list)


def basket_shape(file: str, head: list[Record], options: LoadOptions) -> BasketShape:
    if options.source not in (None, "1", "none"):
        raise UsageError("With --baskets, --source is 1 if each line starts with an id, or none.")
    rows = [record for record in head if not record.cells[0].startswith("# ")]
    shape = BasketShape(titles=_titles(rows) if options.skip_lines is None else 0)
    if shape.titles:
        shape.notes.append(f"{rows[0].filled[0]!r} is taken for a title; --skip-lines 0 loads it")
    rows = rows[shape.titles :]
    if not rows:
        return shape
    first, below = rows[0], rows[1:]
    marked = None if options.header is False else _marked_columns(first.cells, below)
    if marked is not None:
        shape.id_columns, shape.items = marked, [name.strip() for name in first.cells[marked:]]
        shape.notes.append(f"each of {len(shape.items):,} columns is one item, marked in the rows")
    has_header = bool(shape.items or options.header)
    if options.header is None and not has_header and _is_header(first, below):
        has_header = True
        shape.notes.append(f"{first.filled[:4]} is taken to be a header; --no-header loads it")
    shape.first_line = first.line + has_header
    if not shape.items:
        _find_ids(file, shape, first if has_header else None, rows[has_header:], options)
    return shape


def _titles(rows: list[Record]) -> int:
    """Top rows whose text no basket has, if they read like titles or a blank line follows."""

    def is_unseen(row: Record) -> bool:
        return not any(row.filled[0] in other.filled for other in rows if other is not row)

    top = list(takewhile(is_unseen, rows[: min(_MOST_TITLES, len(rows) - 1)]))
    gaps = [at + 1 for at, (a, b) in enumerate(pairwise(rows)) if b.line > a.line + 1]
    if len(gaps) == 1 and gaps[0] <= len(top) and len(top[0].filled) == 1:
        return gaps[0]

    def reads_like_one(row: Record) -> bool:
        return (
            len(row.filled) <= 2
            and bool(_TITLE.search(row.filled[0]))
            and (" " in row.filled[0] or len(row.filled) == 1 or row.filled[0].endswith(":"))
        )

    return len(list(takewhile(reads_like_one, top)))


def _marked_columns(header: list[str], below: list[Record]) -> int | None:
    """In a one-hot table, or one of quantities: how many columns come before the items."""
    if not below or any(len(row.filled) > len(header) for row in below):
        return None
    named_ids = len(list(takewhile(lambda name: simple(name) in _BASKET_IDS, header)))
    for start in range(named_ids, min(named_ids + _MOST_ID_COLUMNS, len(header) - 1)):
        cells = [cell.strip().lower() for row in below for cell in row.cells[start:]]
        marks, items = set(cells) - set(NO_MARK), {name.strip().lower() for name in header[start:]}
        is_table = all(len(row.cells) == len(header) for row in below) and len(below) > 1
        is_plain = marks <= {"true", "false", "0", "1"}
        if not marks or marks & items or not (is_table or is_plain):
            continue
        if any(marks <= {yes, no} for yes, no in YES_OR_NO.items()):
            return start
        unchosen = sum(cell in ("0", "0.0", "") for cell in cells)
        are_counts = all(map(is_number, marks)) and not any(map(is_number, items))
        if are_counts and unchosen >= 0.3 * len(cells) and not _are_numbered(header[start:]):
            return start
    return None


def _is_header(first: Record, below: list[Record]) -> bool:
    """Such as "id,item 1,item 2" or "order,items"."""
    cells = [cell.strip() for cell in first.cells]
    if len(cells) < 2 or not below:
        return False
    if simple(cells[0]) in _BASKET_IDS[:-1] and any(simple(c) in _ITEM_NAMES for c in cells[1:3]):
        return True
    shapes_below = {_shape(cell) for row in below for cell in row.filled[1:]}
    numbered = cells if _are_numbered(cells) else cells[1:]
    return _are_numbered(numbered) and bool(shapes_below) and _shape(cells[-1]) not in shapes_below


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "0", cell.strip())


def _are_numbered(cells: list[str]) -> bool:
    """The same word with numbers that count up."""
    matches = [re.fullmatch(r"\D*(\d{1,18})", cell.strip()) for cell in cells]
    numbers = [int(match[1]) for match in matches if match]
    counts_up = all(b == a + 1 for a, b in pairwise(numbers))
    return len(numbers) == len(cells) > 1 and len(set(map(_shape, cells))) == 1 and counts_up


def _find_ids(
    file: str, shape: BasketShape, header: Record | None, rows: list[Record], options: LoadOptions
) -> None:
    if options.source or not rows:
        shape.id_columns = int(options.source == "1")
        return
    firsts = [row.cells[0].strip() for row in rows]
    others = {_shape(cell) for row in rows for cell in row.cells[1:]} - {""}
    is_named = header is not None and simple(header.cells[0]) in _BASKET_IDS
    shapes = set(map(_shape, firsts))
    are_codes = len(shapes) == 1 and re.fullmatch(r"[^\W\d]{0,12}[\W_0]*0", min(shapes))
    stand_apart = len(rows) > 1 and others and are_codes and shapes.isdisjoint(others)
    if is_named or stand_apart or (len(rows) >= _SURE_RUN and _are_numbered(firsts)):
        width = len(header.cells) if header else 2
        has_numbered_columns = header is not None and _are_numbered(header.cells[1:])
        is_table = all(len(row.cells) == width for row in rows) and not has_numbered_columns
        if is_table and (len(set(firsts)) < len(firsts) or (header and width == 2)):
            raise InputError(
                f"{file} starts each row with an id, and has one item or one list a row. Leave "
                "out --baskets, and name the columns with --source and --target."
            )
        shape.id_columns = 1
        shape.notes.append(
            f"each line's first field, such as {firsts[0]!r}, is taken for its number and not for "
            "an item; --source none loads it as one"
        )
    elif len(rows) > 2 and _are_numbered(firsts):
        shape.notes.append("if each line's first field is its number and no item, pass --source 1")
    elif (
        not header and len(rows[0].filled) == 1 and " " in firsts[0] and options.skip_lines is None
    ):
        shape.notes.append(f"{firsts[0]!r} is taken for a basket; for a title, pass --skip-lines")
