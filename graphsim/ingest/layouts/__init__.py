"""Recognise what a table's rows and columns mean. known.py declares the layouts."""

from dataclasses import replace

from graphsim.errors import InputError
from graphsim.ingest.decoding.encodings import UNDECODABLE
from graphsim.ingest.layouts.baskets import BasketSource
from graphsim.ingest.layouts.header import chosen_table, columns_of, possible_headers
from graphsim.ingest.layouts.known import PLAIN_LAYOUTS, UBI, layout_of
from graphsim.ingest.layouts.mapped import MappedSource
from graphsim.ingest.layouts.nested import with_lists_opened
from graphsim.ingest.layouts.plan import LayoutPlan
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.layouts.ubi import Queries, UbiSource
from graphsim.ingest.opening.files import InputFile
from graphsim.ingest.tables.access_log import AccessLog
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
        events = [table for table in tables if isinstance(table, JsonLines)]
        if events and (plan.preset or "target" not in plan.columns):
            with_ids = (one for one in events if {"query_id", "_source.query_id"} & set(one.names))
            return UbiSource(file, next(with_ids, events[0]), queries, plan)
        if plan.preset:
            raise InputError(f"{file.name} is not JSON Lines, which --preset ubi reads.")
        layout = PLAIN_LAYOUTS[plan.kind]
    table = chosen_table(file.name, tables, layout.roles_with(plan))
    if isinstance(table, AccessLog):
        plan = _with_parameter(table, plan)
    elif isinstance(table, NamedColumns) and not plan.is_before_version_5:
        table, plan = with_lists_opened(file.name, table, layout.roles_with(plan), plan)
    columns = columns_of(file.name, table, layout.roles_with(plan), plan.header)
    try:
        return MappedSource(file, columns, layout, plan)
    except InputError as error:
        first_row = columns.names or [sample[0] for sample in columns.samples if sample]
        if first.encoding.is_doubtful and UNDECODABLE in "".join(first_row):
            raise first.encoding.doubt(file.name) from error
        raise


def _with_parameter(table: AccessLog, plan: LayoutPlan) -> LayoutPlan:
    """In a web server's log, --source names the parameter that holds the query."""
    if chosen := plan.columns.get("source"):
        return replace(plan, columns={**plan.columns, "source": table.column_for(chosen)})
    return plan
