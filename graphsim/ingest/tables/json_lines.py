"""Read JSON as a table, with nested fields as columns of their own."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from graphsim.errors import InputError
from graphsim.ingest.decoding.encodings import UNDECODABLE
from graphsim.ingest.decoding.lines import Lines
from graphsim.ingest.tables.json_values import (
    LONG_WHOLE,
    FieldPath,
    elements_of,
    one_object_a_line,
    parsed_object,
    value_at,
)
from graphsim.ingest.tables.table import HEAD, NO_PROBLEM, NOT_BLANK, NamedColumns

_PAGE_LISTS = ("results", "data", "items", "hits", "records", "rows", "docs", "value")
_HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")


class JsonLines(NamedColumns):
    def __init__(self, lines: Lines, form: str) -> None:
        self._lines, self.encoding = lines, lines.encoding
        self.description = f"{self.encoding.name}, {form}"
        self._form = form
        plain: dict[FieldPath, list[str]] = {}
        lists: dict[FieldPath, list[str]] = {}
        inside_lists: dict[FieldPath, None] = {}
        long_numbers: set[FieldPath] = set()
        self._object_lists: dict[str, FieldPath] = {}
        for raw in lines.first["raw"]:
            for path, value in _fields(parsed_object(raw)):
                sample = (lists if isinstance(value, list) else plain).setdefault(path, [])
                if len(sample) < HEAD:
                    sample.append(_shown(value))
                if isinstance(value, int) and value.bit_length() > 64:
                    long_numbers.add(path)
                if isinstance(value, list) and value and isinstance(value[0], dict):
                    inside_lists |= dict.fromkeys((*path, key) for key in value[0])
                    self._object_lists[".".join(path)] = path
        # Lists come last, since a column's position is part of a load's digest.
        samples = plain | lists
        self.paths = [*samples, *(path[:-1] for path in inside_lists)]
        self.names = [".".join(path) for path in (*samples, *inside_lists)]
        self.samples = [samples[path] for path in self.paths]
        self.lists = frozenset(at for at, path in enumerate(self.paths) if path in lists)
        self.long_numbers = frozenset(map(self.paths.index, long_numbers))
        self.object_lists = list(self._object_lists)
        pages = [set(sample) for path, sample in lists.items() if path[-1] in _PAGE_LISTS]
        self.is_empty_page = lines.first.is_empty() or pages == [{"[]"}]

    def by_objects_of(self, name: str) -> "JsonLines":
        lines = elements_of(self._lines, self._object_lists[name], with_parent=True)
        table = JsonLines(lines, f"{self._form}, a row for each of {name!r}")
        table.opened_list, table.outer_names = name, self.outer_names or self.names
        return table

    def unwrapped(self) -> Iterator["JsonLines"]:
        """Yield the tables that it may only wrap, as an API's page wraps its results."""
        is_one_object = len(self._lines.first) == 1
        paths = [p for p in self._object_lists.values() if is_one_object or p[-1] in _PAGE_LISTS]
        if "message-type" in self.names:  # Crossref's answer about one paper
            paths.append(("message",))
        for path in paths:
            lines = elements_of(self._lines, path, with_parent=False)
            yield JsonLines(lines, f"{self._form}, inside {'.'.join(path)!r}")

    def cells(self, positions: Mapping[str, int]) -> Iterator[pl.DataFrame]:
        return self.values({name: self.paths[at] for name, at in positions.items()})

    def values(self, paths: Mapping[str, FieldPath]) -> Iterator[pl.DataFrame]:
        """Yield blocks as `cells` does, but by path, since the first lines may lack a field."""
        cells = {name: _json_text(path) for name, path in paths.items()}
        # Polars gives no value at all for a line that it cannot parse, such as one with NaN.
        is_doubtful = pl.all_horizontal(pl.col(list(paths)).is_null())
        is_doubtful |= pl.any_horizontal(map(_may_be_altered, paths))
        is_doubtful |= pl.col("raw").str.contains(LONG_WHOLE.pattern)
        is_doubtful |= not all(map(_has_selector, paths.values()))
        for block in self._lines:
            block = block.filter(NOT_BLANK).with_columns(**cells, problem=NO_PROBLEM)
            doubtful = block.select(is_doubtful.arg_true()).to_series()
            yield self._read_exactly(block, doubtful, paths) if len(doubtful) else block

    def _read_exactly(
        self, block: pl.DataFrame, rows: pl.Series, paths: Mapping[str, FieldPath]
    ) -> pl.DataFrame:
        """Read some rows again with Python's parser, which is slower but loses no digit."""
        objects = [parsed_object(raw) for raw in block["raw"].gather(rows)]
        problems = [None if fields else "not a JSON object" for fields in objects]
        columns = [block["problem"].scatter(rows, pl.Series(problems, dtype=pl.String))]
        for name, path in paths.items():
            texts = pl.Series([_exact_text(fields, path) for fields in objects], dtype=pl.String)
            self.was_misread |= texts.ne_missing(block[name].gather(rows)).any()
            columns.append(block[name].scatter(rows, texts))
        return block.with_columns(columns)


def json_tables(lines: Lines) -> list[JsonLines]:
    objects = one_object_a_line(lines)
    table = JsonLines(objects, "JSON Lines" if objects is lines else "JSON")
    if not (table.names or table.is_empty_page):
        raise InputError(
            f"{lines.file.name} is JSON without objects. Write an object for each row, as in "
            '{"source": "a", "target": "b"}.'
        )
    return [table, *table.unwrapped()]


def _has_selector(path: FieldPath) -> bool:
    """Return whether Polars can select the field. It cannot if the name needs an escape."""
    return not re.search(r'["\\\0-\x1f]', "".join(path))


def _json_text(path: FieldPath) -> pl.Expr:
    """Select a value as text. The number 42.0 becomes 42, but the string "42.0" stays."""
    if not _has_selector(path):
        return pl.lit(None, pl.String)
    raw = pl.col("raw")
    selector = "$" + "".join(f"[{json.dumps(key, ensure_ascii=False)}]" for key in path)
    text = raw.str.json_path_match(selector)
    is_string = raw.str.contains('"' + text + '"', literal=True)
    return pl.when(is_string).then(text).otherwise(text.str.replace(r"^(\d+)\.0$", "$1"))


def _may_be_altered(name: str) -> pl.Expr:
    """Match a number that Polars rounded to a float, or a 42.0 that may not be a string."""
    return pl.col(name).str.contains(r"[0-9]e\+[0-9]|^[0-9]+\.0$")


def _exact_text(value: Any, path: FieldPath) -> str | None:
    value = value_at(value, path)
    if value is None:
        return None
    if isinstance(value, float):
        return re.sub(r"^(\d+)\.0$", r"\1", repr(value))
    if not isinstance(value, str):
        value = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return _HALF_A_CHARACTER.sub(UNDECODABLE, value)


def _shown(value: object) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value)


def _fields(value: dict[str, Any]) -> Iterator[tuple[FieldPath, object]]:
    for key, inner in value.items():
        if isinstance(inner, dict):
            yield from (((key, *path), leaf) for path, leaf in _fields(inner))
        else:
            yield (key,), inner
