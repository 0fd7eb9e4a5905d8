"""Pick the table that is meant, and find its header below any titles."""

import re

from graphsim.errors import InputError
from graphsim.ingest.layouts.columns import Columns, Role, is_number, recognised
from graphsim.ingest.layouts.names import simple
from graphsim.ingest.tables.table import Grid, NamedColumns, Record, usual_width

_TITLE_ROWS = 50
_ODD_VALUES = ("", "na", "null", "none", "nan", "inf", "infinity")
_NUMBERED_NAME = re.compile(
    r"(\w*(id|node|paper|user|item|product|col|column|field|var)|v|x)[012](id)?"
)


def possible_headers(table: Grid | NamedColumns) -> list[list[str]]:
    if isinstance(table, NamedColumns):
        return [table.names]
    return [record.cells for record in table.head[:_TITLE_ROWS]]


def chosen_table(
    file: str, tables: list[Grid | NamedColumns], roles: list[Role]
) -> Grid | NamedColumns:
    """Pick the sheet that has a header, the separator that reveals one, or the JSON's rows."""
    if named := [table for table in tables if isinstance(table, NamedColumns)]:
        return max(named, key=lambda table: _fit(roles, table.names))
    grids = [table for table in tables if isinstance(table, Grid)]
    if len(grids) < 2:
        return tables[0]
    if grids[0].sheet:
        headed = [sheet for sheet in grids if find_header(roles, sheet.head, None)]
        if len(headed) != 1:
            sheets = [sheet.sheet for sheet in grids]
            raise InputError(f"{file} has several sheets: {sheets}. Pick one with --sheet.")
        return headed[0]

    def names_found(grid: Grid) -> int:
        rows = (r.cells for r in grid.head if len(r.cells) > 1 and not r.is_comment)
        return max((recognised(roles, cells) for cells in rows), default=0)

    best = max(grids, key=names_found)
    return best if names_found(best) >= 2 else grids[0]


def _fit(roles: list[Role], names: list[str]) -> tuple[int, int]:
    """Count the keys that have a column by its whole name, and then by the end of its path."""
    last_parts = [name.rpartition(".")[2] for name in names]
    return _keys_found(roles, names), _keys_found(roles, [*names, *last_parts])


def _keys_found(roles: list[Role], names: list[str]) -> int:
    found = 0
    for role in (role for role in roles if role.required):
        if role.is_chosen_by_name:
            found += simple(str(role.chosen)) in map(simple, names)
        else:
            found += bool(role.chosen) or recognised([role], names)
    return found


def columns_of(
    file: str, table: Grid | NamedColumns, roles: list[Role], has_header: bool | None
) -> Columns:
    if isinstance(table, NamedColumns):
        return Columns(file, table, table.names, table.samples)
    header = find_header(roles, table.head, has_header) or Record(0, [])
    width = len(header.cells) or usual_width(table.head)
    rows = [
        record.cells + [""] * width
        for record in table.head
        if record.line > header.line
        and record.cells != header.cells
        and not (record.is_comment and (len(record.cells) != width or not header.cells))
    ]
    samples = [[row[at] for row in rows] for at in range(width)]
    return Columns(file, table, header.cells, samples, header.line)


def find_header(roles: list[Role], head: list[Record], has_header: bool | None) -> Record | None:
    if has_header is False or not head:
        return None
    full = min(usual_width(head), 2)
    first = next(record for record in head if len(record.filled) >= full or record is head[-1])
    best = max(head[:_TITLE_ROWS], key=lambda record: recognised(roles, record.cells))
    # Several full rows above the best candidate are data, so the candidate is data too.
    full_above = sum(
        r.line < best.line and len(r.filled) >= len(best.filled) for r in head if not r.is_comment
    )
    named = recognised(roles, best.cells) if full_above < 3 else 0
    by_flag = any(role.is_chosen_by_name for role in roles)
    if named >= 2 or (named and by_flag and len(best.filled) >= full):
        return best
    if has_header or (named and len(roles) == 1 and best is first):
        return first
    below = [record.cells for record in head if record.line > first.line]
    return first if not first.is_comment and _stands_out(first.cells, below, bool(named)) else None


def _stands_out(cells: list[str], below: list[list[str]], has_known_name: bool) -> bool:
    """Return whether a row looks like a header: plain words above numbers, codes or addresses."""
    if any(map(is_number, cells)) or (any(map(_is_code, cells[:2])) and not has_known_name):
        return False
    for at, cell in enumerate(cells):
        column = [row[at] for row in below if at < len(row)]
        if simple(cell) in _ODD_VALUES or not column or _is_code(cell):
            continue
        if all(map(is_number, column)) or (len(column) > 1 and all(map(_is_code, column))):
            return True
    return False


def _is_code(cell: str) -> bool:
    """Return whether a cell looks like a key, as smith99 and /mugs do, and node_1 does not."""
    if _NUMBERED_NAME.fullmatch(simple(cell)):
        return False
    return bool(re.fullmatch(r"\S*[\d/]\S*", cell.strip()))


def header_notes(columns: Columns, roles: list[Role]) -> list[str]:
    """Return a note on the first row, if no known name showed whether it is a header."""
    if columns.names:
        if not columns.header_line or recognised(roles, columns.names):
            return []
        return [f"{columns.names[:6]} is taken to be a header; --no-header loads it as a row"]
    first = [sample[0] for sample in columns.samples if sample]
    if any(map(is_number, first)):
        return []
    return [f"{first[:6]} is taken to be a row; if it is a header, pass --header"]
