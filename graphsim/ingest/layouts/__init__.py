"""Recognise what a table's rows and columns mean. known.py declares the layouts."""

from graphsim.errors import InputError
from graphsim.ingest.decoding.encodings import UNDECODABLE
from graphsim.ingest.layouts.baskets import BasketSource
from graphsim.ingest.layouts.header import chosen_table, columns_of, possible_headers
from graphsim.ingest.layouts.known import PLAIN_LAYOUTS, UBI, layout_of
from graphsim.ingest.layouts.mapped import MappedSource
from graphsim.ingest.layouts.plan import LayoutPlan
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.layouts.ubi import Queries, UbiSource
from graphsim.ingest.opening.files import InputFile
from graphsim.ingest.tables.json_lines import JsonLines
from graphsim.ingest.tables.table import Grid, NamedColumns


def recognise(
    file: InputFile, tables: list[Grid | NamedColumns], plan: LayoutPlan, queries: Queries
) -> Source:
    first = tables[0]
    if isinstance(first, Grid) and not first.sheet and not first.head:
        return Source(file, first)
    if plan.baskets:
        table = chosen_table(file.name, tables, [])
        if not isinstance(table, Grid):
            raise InputError(
                f"{file.name} is {table.description}; --baskets reads text and xlsx files. For "
                "a column of lists, name it with --target, and the baskets' ids with --source."
            )
        return BasketSource(file, table, plan)
    headers = [cells for table in tables for cells in possible_headers(table)]
    layout = layout_of(file.name, headers, plan)
    if layout is UBI:
        if isinstance(first, JsonLines) and (plan.preset or "target" not in plan.columns):
            return UbiSource(file, first, queries, plan)
        if plan.preset:
            raise InputError(f"{file.name} is not JSON Lines, which --preset ubi reads.")
        layout = PLAIN_LAYOUTS[plan.kind]
    roles = layout.roles_with(plan)
    columns = columns_of(file.name, chosen_table(file.name, tables, roles), roles, plan.header)
    try:
        return MappedSource(file, columns, layout, plan)
    except InputError as error:
        first_row = columns.names or [sample[0] for sample in columns.samples if sample]
        if first.encoding.is_doubtful and UNDECODABLE in "".join(first_row):
            raise first.encoding.doubt(file.name) from error
        raise
