"""Read a reading list: keys, DOIs or titles, one a line, or a reference manager's export."""

import polars as pl

from graphsim.errors import InputError
from graphsim.ingest.layouts.columns import Role
from graphsim.ingest.layouts.header import possible_headers
from graphsim.ingest.layouts.names import names, simple
from graphsim.ingest.literature.work import plain_text
from graphsim.ingest.opening import find_files, scratch_folder
from graphsim.ingest.opening.frames import Input, name_of
from graphsim.ingest.side_files import SideFilePlan, lines_of, read_columns
from graphsim.ingest.tables import split
from graphsim.ingest.tables.table import TablePlan

_ROLES = [
    Role("doi", names("doi do di"), ordered=True),
    Role("url", names("url ur"), ordered=True),
    Role("title", names("title ti t1 articletitle"), ordered=True),
    Role("key", names("key id paper"), ordered=True),
]


def read_reading_list(given: Input) -> list[str]:
    """Return what names each paper best: its DOI, else its title, else its key."""
    known = {name for role in _ROLES for name in role.usual}
    papers: list[str] = []
    with scratch_folder() as scratch:
        for file in find_files([given], scratch):
            tables = split(file, TablePlan(), scratch, 1)
            first_rows = (cells for table in tables for cells in possible_headers(table)[:1])
            if any(known.intersection(map(simple, cells)) for cells in first_rows):
                table = read_columns(file, _ROLES, "", SideFilePlan(header=True))
                found = (
                    pl.col(role.name).replace("", None) for role in _ROLES if role.name in table
                )
                if "url" in table:
                    table = table.with_columns(pl.col("url").str.extract(r"(.*doi\.org/.*)"))
                papers.extend(table.select(pl.coalesce(found)).to_series().drop_nulls())
            elif file.format == "text":
                papers.extend(lines_of(file, None))
    if not (papers := list(filter(None, map(plain_text, papers)))):
        raise InputError(
            f"{name_of(given)} lists no papers. Give it a DOI or a title on each line."
        )
    return papers
