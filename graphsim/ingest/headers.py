"""A log's column names, for a file that lost them when the log was emptied by rotation."""

from graphsim.ingest.layouts.header import find_header
from graphsim.ingest.layouts.known import plain_layout
from graphsim.ingest.options import LoadOptions
from graphsim.ingest.tables.table import Record, Table, usual_width
from graphsim.ingest.tables.text import Text


def header_of(table: Table, options: LoadOptions, has_header: bool | None) -> list[str] | None:
    if not isinstance(table, Text) or getattr(options, "baskets", False):
        return None
    header = find_header(plain_layout(options.kind).roles_with(options), table.head, has_header)
    return header.cells if header else None


def lend_header(table: Table, header: list[str], options: LoadOptions) -> bool:
    """Put it above the table's first line, if that is as wide and has no header of its own."""
    if not isinstance(table, Text) or usual_width(table.head) != len(header):
        return False
    if header_of(table, options, None) or any(row.cells == header for row in table.head):
        return False
    table.head = [Record(0, header), *table.head]
    return True
