"""Read Parquet, with the fields of structs as columns of their own."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import polars as pl

from graphsim.errors import InputError
from graphsim.ingest.tables.table import HEAD, NO_PROBLEM, NamedColumns

_ROWS_PER_BLOCK = 1_000_000


class Parquet(NamedColumns):
    description = "Parquet"

    def __init__(self, name: str, rows: pl.LazyFrame) -> None:
        self._name, self._rows = name, rows
        schema = self._read(self._rows.head(0)).schema
        columns = [(key, pl.nth(at), type) for at, (key, type) in enumerate(schema.items())]
        for column in columns:  # grows while it is read, so the file's own columns stay first
            columns += _inner_columns(*column)
        self.names = [key for key, _, _ in columns]
        self._texts = [_as_text(value, type) for _, value, type in columns]
        self.lists = frozenset(at for at, column in enumerate(columns) if _is_list(column[2]))
        first = self._read(self._rows.head(HEAD))
        self.samples = [_sample(first, text) for text in self._texts]
        lists = {key: type for key, type in schema.items() if isinstance(type, pl.List)}
        self.object_lists = [key for key, type in lists.items() if type.inner == pl.Struct]

    @classmethod
    def at(cls, name: str, path: Path) -> "Parquet":
        return cls(name, pl.scan_parquet(path, glob=False, hive_partitioning=False))

    def by_objects_of(self, name: str) -> "Parquet":
        objects = pl.selectors.by_index(self.names.index(name))
        table = Parquet(
            self._name, self._rows.filter(objects.as_expr().list.len() > 0).explode(objects)
        )
        table.opened_list, table.outer_names = name, self.outer_names or self.names
        return table

    def _read(self, rows: pl.LazyFrame) -> pl.DataFrame:
        try:
            return rows.collect()
        except pl.exceptions.PolarsError as error:
            cause = str(error).splitlines()[0]
            raise InputError(
                f"Cannot read {self._name} ({cause}). Write it again, with plain columns."
            ) from error

    def cells(self, positions: Mapping[str, int]) -> Iterator[pl.DataFrame]:
        cells = self._rows.select(**{name: self._texts[at] for name, at in positions.items()})
        size = _ROWS_PER_BLOCK // (50 if self.lists & set(positions.values()) else 1)
        for low in range(0, self._read(self._rows.select(pl.len())).item(), size):
            yield self._read(cells.slice(low, size)).with_columns(
                line=pl.int_range(pl.len()) + low + 1,
                raw=pl.concat_str(pl.all().fill_null(""), separator="\t"),
                problem=NO_PROBLEM,
            )


def _is_list(type: Any) -> bool:
    return isinstance(type, pl.List | pl.Array)


def _inner_columns(name: str, value: pl.Expr, type: Any) -> Iterator[tuple[str, pl.Expr, Any]]:
    if isinstance(type, pl.Struct):
        for field in type.fields:
            yield f"{name}.{field.name}", value.struct.field(field.name), field.dtype
    elif isinstance(type, pl.List) and isinstance(type.inner, pl.Struct):
        for field in type.inner.fields:
            if not field.dtype.is_nested():
                values = value.list.eval(pl.element().struct.field(field.name))
                yield f"{name}.{field.name}", values, pl.List(field.dtype)


def _as_text(value: pl.Expr, type: Any) -> pl.Expr:
    if _is_list(type):
        as_json = pl.struct(value.alias("list")).struct.json_encode()
        return as_json.str.strip_prefix('{"list":').str.strip_suffix("}").replace("null", None)
    text = value.cast(pl.String)
    # Whole numbers turn into floats wherever pandas met a gap.
    return text.str.strip_suffix(".0") if type.is_float() else text


def _sample(rows: pl.DataFrame, text: pl.Expr) -> list[str]:
    try:
        return rows.select(text.fill_null("")).to_series().to_list()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return []  # a column that is no text matters only if it is read
