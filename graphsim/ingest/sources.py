"""A load's arguments as sources of rows: opened, decoded, split and recognised."""

from collections.abc import Iterable
from pathlib import Path

from graphsim.errors import InputError, UsageError
from graphsim.ingest.layouts import recognise
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.layouts.ubi import Queries
from graphsim.ingest.opening import find_files
from graphsim.ingest.opening.files import InputFile
from graphsim.ingest.opening.frames import Input
from graphsim.ingest.options import LoadOptions
from graphsim.ingest.tables import split


def open_files(paths: Iterable[Input], options: LoadOptions, scratch: Path) -> list[InputFile]:
    files = find_files(paths, scratch, options.member)
    saved = Path(options.bad_rows or "")
    if saved.is_file() and any(saved.samefile(file.path) for file in files):
        raise UsageError(f"--bad-rows would overwrite {saved}, which is read. Name a new file.")
    return files


def open_sources(files: list[InputFile], options: LoadOptions, scratch: Path) -> list[Source]:
    least_columns = 0 if getattr(options, "baskets", False) else 2
    sources, queries = [], Queries()
    for file in files:
        try:
            tables = split(file, options, scratch, least_columns)
            sources.append(recognise(file, tables, options, queries))
        except InputError as error:
            if not file.archive or sum(other.archive == file.archive for other in files) == 1:
                raise
            raise InputError(
                f"{error.message} To read only some files of it, pass --member."
            ) from error
    return sources
