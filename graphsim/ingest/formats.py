"""Workbooks, Parquet and JSON Lines as tables, and the choice of reader for a file."""

import json
import re
from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import polars as pl

from graphsim.errors import InputError, did_you_mean, missing_extra
from graphsim.ingest.columns import Columns, Record, Role, find_header
from graphsim.ingest.decoding import detect_encoding, numbered_lines
from graphsim.ingest.files import InputFile
from graphsim.ingest.options import ReadOptions
from graphsim.ingest.tables import HEAD, Grid, Table, Text, head_of, is_blank

_JSON_HEAD = 2000  # objects differ in their fields, so more of them are looked at
_ROWS = 200_000
_NO_PROBLEM = pl.lit(None, pl.String)


class Workbook(Grid):
    def __init__(self, name: str, path: Path, roles: list[Role], options: ReadOptions) -> None:
        try:
            import fastexcel
        except ImportError:
            raise missing_extra("excel", f"Reading {name}") from None
        try:
            book = fastexcel.read_excel(path.read_bytes())
            if options.sheet and options.sheet not in book.sheet_names:
                raise InputError(
                    f"{name} has no sheet {options.sheet!r}."
                    f"{did_you_mean(options.sheet, book.sheet_names)} It has: {book.sheet_names}."
                )
            grids = {
                sheet: book.load_sheet(
                    sheet, header_row=None, skip_rows=0, dtypes="string"
                ).to_polars()
                for sheet in ([options.sheet] if options.sheet else book.sheet_names)
            }
        except fastexcel.FastExcelError as error:
            raise InputError(
                f"{name} is a zip file but no readable workbook. Unzip it, or save it as xlsx."
            ) from error
        sheets = {sheet: _cells(grid) for sheet, grid in grids.items() if len(grid)}
        named = [
            s for s, cells in sheets.items() if find_header(roles, head_of(cells[:HEAD]), None)
        ]
        if not sheets:
            raise InputError(f"{name} has no rows.")
        if len(sheets) > 1 and len(named) != 1:
            raise InputError(f"{name} has several sheets: {list(sheets)}. Pick one with --sheet.")
        sheet = named[0] if named else next(iter(sheets))
        self._cells = sheets[sheet]
        self.head = head_of(self._cells[:HEAD])
        self.header = find_header(roles, self.head, options.header)
        self.description = f"xlsx, sheet {sheet!r}"

    def records(self) -> Iterator[pl.DataFrame]:
        return self._cells.filter(~is_blank()).iter_slices(_ROWS)


def _cells(grid: pl.DataFrame) -> pl.DataFrame:
    fields = pl.concat_list(pl.all().cast(pl.String).fill_null(""))
    line = pl.int_range(1, pl.len() + 1)
    return grid.select(line=line, raw=fields.list.join("\t"), fields=fields, problem=_NO_PROBLEM)


class Parquet(Table):
    description = "Parquet"

    def __init__(self, name: str, path: Path) -> None:
        self._name, self._rows = name, pl.scan_parquet(path, glob=False, hive_partitioning=False)
        self._schema = self._read(self._rows.head(0)).schema
        self.header = Record(0, self._schema.names())
        self.head = [self.header]

    def _read(self, rows: pl.LazyFrame) -> pl.DataFrame:
        try:
            return rows.collect()
        except pl.exceptions.PolarsError as error:
            cause = str(error).splitlines()[0]
            raise InputError(
                f"Cannot read {self._name} ({cause}). Write it again, with plain columns."
            ) from error

    def _text(self, at: int) -> pl.Expr:
        text = pl.nth(at).cast(pl.String)
        # Whole numbers turn into floats wherever pandas met a gap.
        return text.str.strip_suffix(".0") if self._schema.dtypes()[at].is_float() else text

    def blocks(self, columns: Columns) -> Iterator[pl.DataFrame]:
        cells = self._rows.select(
            **{role: self._text(at) for role, at in columns.positions.items()}
        )
        for low in range(0, self._read(self._rows.select(pl.len())).item(), 5 * _ROWS):
            yield self._read(cells.slice(low, 5 * _ROWS)).with_columns(
                line=pl.int_range(pl.len()) + low + 1,
                raw=pl.concat_str(pl.all().fill_null(""), separator="\t"),
                problem=_NO_PROBLEM,
            )


class JsonLines(Table):
    def __init__(self, file: InputFile, encoding: str, first: pl.DataFrame) -> None:
        self._file, self._encoding = file, encoding
        self._paths = list(
            dict.fromkeys(chain.from_iterable(_paths(_parsed(x)) for x in first["raw"]))
        )
        if not self._paths:
            raise InputError(
                f"{file.name} looks like JSON but not like JSON Lines. Write one object a line, "
                "for example with: jq -c '.[]'"
            )
        self.header = Record(0, [".".join(path) for path in self._paths])
        self.head = [self.header]
        self.description = f"{encoding}, JSON Lines"

    def values(self, paths: Mapping[str, tuple[str, ...]]) -> Iterator[pl.DataFrame]:
        raw = pl.col("raw")
        selectors = {
            role: "$" + "".join(f"[{json.dumps(key, ensure_ascii=False)}]" for key in path)
            for role, path in paths.items()
        }
        cells = {role: _json_text(raw, selector) for role, selector in selectors.items()}
        for block in numbered_lines(self._file, self._encoding):
            block = block.filter(~is_blank()).with_columns(**cells)
            empty = block.filter(pl.all_horizontal(pl.col(list(paths)).is_null()))
            broken = [
                line for line, text in empty.select("line", "raw").rows() if not _parsed(text)
            ]
            problem = pl.when(pl.col("line").is_in(broken)).then(pl.lit("not a JSON object"))
            yield block.with_columns(problem=problem)

    def blocks(self, columns: Columns) -> Iterator[pl.DataFrame]:
        return self.values({role: self._paths[at] for role, at in columns.positions.items()})


def _json_text(raw: pl.Expr, selector: str) -> pl.Expr:
    """A value as text. The number 42.0 is 42, but the string "42.0" stays as it is."""
    text = raw.str.json_path_match(selector)
    is_string = raw.str.contains('"' + text + '"', literal=True)
    return pl.when(is_string).then(text).otherwise(text.str.replace(r"^(\d+)\.0$", "$1"))


def _parsed(text: str) -> dict[str, Any]:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}


def _paths(value: dict[str, Any]) -> Iterator[tuple[str, ...]]:
    for key, inner in value.items():
        if isinstance(inner, dict):
            yield from ((key, *path) for path in _paths(inner))
        elif not isinstance(inner, list):
            yield (key,)


def open_table(file: InputFile, roles: list[Role], options: ReadOptions, scratch: Path) -> Table:
    if file.format == "parquet":
        return Parquet(file.name, file.uncompressed(scratch))
    if file.format == "xlsx":
        return Workbook(file.name, file.uncompressed(scratch), roles, options)
    encoding = detect_encoding(file, options.encoding)
    first = pl.DataFrame(schema={"line": pl.Int64, "raw": pl.String})
    for block in numbered_lines(file, encoding):
        first = pl.concat([first, block.filter(pl.col("raw").str.strip_chars() != "")])
        if len(first) >= _JSON_HEAD:
            break
    if len(first) and re.match(r'\s*(\{\s*("|$)|\[\s*(\{|$))', first["raw"][0]):
        return JsonLines(file, encoding, first[:_JSON_HEAD])
    return Text(file, encoding, first[:HEAD], roles, options)
