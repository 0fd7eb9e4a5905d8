"""Each writer takes a schema and tables that have it, and streams them out as one file."""

import codecs
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO

import polars as pl

Tables = Iterable[pl.DataFrame]
Schema = Mapping[str, pl.DataType]
EDGES = {"source": pl.String(), "target": pl.String(), "score": pl.Float64(), "rank": pl.Int64()}
# What a spreadsheet would run as a formula, or turn into a number, date or truth value.
_NOT_TEXT = r"(?i)^\s*([=+\-@＝＋－＠'\t\r]|[\d\s.,:/%$e+-]*\d[\d\s.,:/%$e+-]*$|(true|false)$)"


def _write_csv(columns: Schema, tables: Tables, file: IO[bytes]) -> None:
    file.write(f"{','.join(columns)}\n".encode())
    for table in tables:
        file.write(table.write_csv(include_header=False).encode())


def write_for_spreadsheets(columns: Iterable[str], tables: Tables, file: IO[bytes]) -> None:
    """Write any columns as CSV in which a spreadsheet keeps all text as text."""
    texts = pl.col(pl.String)
    guarded = pl.when(texts.str.contains(_NOT_TEXT)).then("'" + texts).otherwise(texts).name.keep()
    file.write(codecs.BOM_UTF8)  # without it, Excel assumes the system's code page
    file.write(f"{','.join(columns)}\n".encode())
    for table in tables:
        # Quoted, so that a semicolon cannot start a new cell where that is the separator.
        rows = table.with_columns(guarded)
        file.write(rows.write_csv(include_header=False, quote_style="non_numeric").encode())


def unguarded(texts: pl.Expr) -> pl.Expr:
    """Remove the apostrophe that `write_for_spreadsheets` adds."""
    rest = texts.str.strip_prefix("'")
    return pl.when(rest.str.contains(_NOT_TEXT)).then(rest).otherwise(texts).name.keep()


def _write_parquet(columns: Schema, tables: Tables, file: IO[bytes]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        parts = [Path(folder, "empty")]
        pl.DataFrame(schema=dict(columns)).write_parquet(parts[0])
        for table in tables:
            parts.append(Path(folder, str(len(parts))))
            table.write_parquet(parts[-1], compression="lz4")
        whole = Path(folder, "whole")
        pl.scan_parquet(parts, glob=False).sink_parquet(whole)
        with whole.open("rb") as written:
            shutil.copyfileobj(written, file)


def _write_json(columns: Schema, tables: Tables, file: IO[bytes]) -> None:
    """Write one array of objects, with a line for each."""
    file.write(b"[")
    separator = "\n"
    for table in (table for table in tables if len(table)):
        objects = table.write_ndjson().removesuffix("\n").replace("\n", ",\n")
        file.write((separator + objects).encode())
        separator = ",\n"
    file.write(b"\n]\n")


_WRITERS = {
    "csv": _write_csv,
    "spreadsheet": write_for_spreadsheets,
    "parquet": _write_parquet,
    "json": _write_json,
}


def write_table(format: str, columns: Schema, tables: Tables, file: IO[bytes]) -> int:
    """Return the number of rows."""
    lengths = []

    def counted() -> Iterator[pl.DataFrame]:
        for table in tables:
            lengths.append(len(table))
            yield table

    _WRITERS[format](columns, counted(), file)
    return sum(lengths)
