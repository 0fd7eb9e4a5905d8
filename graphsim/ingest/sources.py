"""Turn a load's arguments into sources of rows: open, decode, split and recognise each file."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from graphsim.domain.kinds import Kind
from graphsim.errors import InputError, UsageError
from graphsim.ingest.layouts import recognise
from graphsim.ingest.layouts.header import find_header
from graphsim.ingest.layouts.known import PLAIN_LAYOUTS
from graphsim.ingest.layouts.plan import LayoutPlan
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.layouts.ubi import Queries
from graphsim.ingest.literature.source import export_among
from graphsim.ingest.opening import Given, find_files
from graphsim.ingest.opening.files import InputFile, some_of
from graphsim.ingest.reading import LogPlan
from graphsim.ingest.tables import split
from graphsim.ingest.tables.fielded import FieldedRecords
from graphsim.ingest.tables.table import Grid, NamedColumns, Record, Table, TablePlan, usual_width
from graphsim.ingest.tables.text import Text

log = logging.getLogger(__name__)

_RECBOLE_SIDE_FILES = (".item", ".user", ".kg", ".link", ".net", ".ent", ".rel")


@dataclass(frozen=True)
class LoadPlan:
    """A load's options, resolved into what each step needs. A step is given only its own part."""

    member: str | None
    tables: TablePlan
    layouts: LayoutPlan
    log: LogPlan


def open_files(paths: Iterable[Given], plan: LoadPlan, scratch: Path) -> list[InputFile]:
    files = find_files(paths, scratch, plan.member)
    saved = Path(plan.log.bad_rows or "")
    if saved.is_file() and any(saved.samefile(file.path) for file in files):
        raise UsageError(f"--bad-rows would overwrite {saved}, which is read. Name a new file.")
    return _without_recbole_side_files(files) if plan.log.kind is Kind.ITEMS else files


def _without_recbole_side_files(files: list[InputFile]) -> list[InputFile]:
    others = [file.name for file in files if file.name.endswith(_RECBOLE_SIDE_FILES)]
    if not (others and any(file.name.endswith(".inter") for file in files)):
        return files
    log.info("Passed over %s; --titles reads a .item file", some_of(others))
    return [file for file in files if file.name not in others]


def open_sources(files: list[InputFile], plan: LoadPlan, scratch: Path) -> list[Source]:
    sources, queries = [], Queries()
    for file in files:
        try:
            tables = split(file, plan.tables, scratch, 0 if plan.layouts.baskets else 2)
            sources.append(_source(file, tables, plan.layouts, queries))
        except InputError as error:
            if not file.archive or sum(other.archive == file.archive for other in files) == 1:
                raise
            raise InputError(
                f"{error.message} To read only some files of it, pass --member."
            ) from error
    return sources


def _source(
    file: InputFile, tables: list[Grid | NamedColumns], plan: LayoutPlan, queries: Queries
) -> Source:
    header = file.inherited.header
    has_borrowed = header and _restore_header(tables[0], header, plan)
    source = _recognised(file, tables, plan, queries)
    source.header = _header_of(source.table, plan, plan.header)
    if has_borrowed:
        source.assumed.append(f"it has no header, so its columns are taken to be {header}")
    return source


def _recognised(
    file: InputFile, tables: list[Grid | NamedColumns], plan: LayoutPlan, queries: Queries
) -> Source:
    reads_exports = plan.kind is Kind.CITATIONS and not (plan.as_table or plan.is_before_version_5)
    export = export_among(file, tables, plan) if reads_exports else None
    if export and export.has_a_column_of_references:
        return export
    if isinstance(tables[0], FieldedRecords) and not {"source", "target"} <= plan.columns.keys():
        if export:
            return export
        raise InputError(
            f"{file.name} is a list of papers ({tables[0].description}). Load it with 'graphsim "
            "load citations', without --as-table."
        )
    try:  # an edge list may have the same columns as an export without references
        return recognise(file, tables, plan, queries)
    except InputError:
        if export:
            return export
        if tables[0].is_empty_page:
            return Source(file, tables[0])
        raise


def _header_of(table: Table, plan: LayoutPlan, has_header: bool | None) -> list[str] | None:
    if not isinstance(table, Text) or plan.baskets:
        return None
    header = find_header(PLAIN_LAYOUTS[plan.kind].roles_with(plan), table.head, has_header)
    return header.cells if header else None


def _restore_header(table: Table, header: list[str], plan: LayoutPlan) -> bool:
    """Put a log's earlier header back, if rotation emptied the file. Return whether it did."""
    if not isinstance(table, Text) or usual_width(table.head) != len(header):
        return False
    if _header_of(table, plan, None) or any(row.cells == header for row in table.head):
        return False
    table.head = [Record(0, header), *table.head]
    return True
