"""A load's arguments as sources of rows: opened, decoded, split and recognised."""

from collections.abc import Iterable
from pathlib import Path

from graphsim.errors import InputError, UsageError
from graphsim.ingest.headers import header_of, lend_header
from graphsim.ingest.layouts import recognise
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.layouts.ubi import Queries
from graphsim.ingest.opening import Given, find_files
from graphsim.ingest.opening.files import InputFile
from graphsim.ingest.options import LoadOptions
from graphsim.ingest.tables import split


def open_files(paths: Iterable[Given], options: LoadOptions, scratch: Path) -> list[InputFile]:
    files = find_files(paths, scratch, options.member)
    saved = Path(options.bad_rows or "")
    if saved.is_file() and any(saved.samefile(file.path) for file in files):
        raise UsageError(f"--bad-rows would overwrite {saved}, which is read. Name a new file.")
    return files


def open_sources(files: list[InputFile], options: LoadOptions, scratch: Path) -> list[Source]:
    sources, queries = [], Queries()
    for file in files:
        try:
            sources.append(_source(file, options, scratch, queries))
        except InputError as error:
            if not file.archive or sum(other.archive == file.archive for other in files) == 1:
                raise
            raise InputError(
                f"{error.message} To read only some files of it, pass --member."
            ) from error
    return sources


def _source(file: InputFile, options: LoadOptions, scratch: Path, queries: Queries) -> Source:
    tables = split(file, options, scratch, 0 if getattr(options, "baskets", False) else 2)
    header = file.precedent.header
    has_borrowed = header and lend_header(tables[0], header, options)
    source = recognise(file, tables, options, queries)
    source.header = header_of(source.table, options, options.header)
    if has_borrowed:
        source.assumed.append(f"it has no header, so its columns are taken to be {header}")
    return source
