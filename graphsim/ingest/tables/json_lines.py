"""JSON Lines, with nested fields as columns of their own."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from graphsim.errors import InputError
from graphsim.ingest.decoding.lines import Lines
from graphsim.ingest.tables.table import HEAD, NamedColumns, is_blank

FieldPath = tuple[str, ...]


class JsonLines(NamedColumns):
    def __init__(self, lines: Lines) -> None:
        self._lines, self.encoding = lines, lines.encoding
        self.description = f"{self.encoding.name}, JSON Lines"
        plain: dict[FieldPath, list[str]] = {}
        lists: dict[FieldPath, list[str]] = {}
        inside_lists: dict[FieldPath, None] = {}
        for raw in lines.first["raw"]:
            for path, value in _fields(_parsed(raw)):
                sample = (lists if isinstance(value, list) else plain).setdefault(path, [])
                if len(sample) < HEAD:
                    sample.append(_shown(value))
                if isinstance(value, list) and value and isinstance(value[0], dict):
                    inside_lists |= dict.fromkeys((*path, key) for key in value[0])
        if not plain and not lists:
            raise InputError(
                f"{lines.file.name} looks like JSON but not like JSON Lines. Write one object a "
                "line, for example with: jq -c '.[]'"
            )
        # Lists come last, since a column's position is part of a load's digest.
        samples = plain | lists
        self.paths = [*samples, *(path[:-1] for path in inside_lists)]
        self.names = [".".join(path) for path in (*samples, *inside_lists)]
        self.samples = [samples[path] for path in self.paths]
        self.lists = frozenset(at for at, path in enumerate(self.paths) if path in lists)

    def cells(self, positions: Mapping[str, int]) -> Iterator[pl.DataFrame]:
        return self.values({name: self.paths[at] for name, at in positions.items()})

    def values(self, paths: Mapping[str, FieldPath]) -> Iterator[pl.DataFrame]:
        """Like `cells`, also for fields that the first lines do not have."""
        cells = {name: _json_text(path) for name, path in paths.items()}
        for block in self._lines:
            block = block.filter(~is_blank()).with_columns(**cells)
            empty = block.filter(pl.all_horizontal(pl.col(list(paths)).is_null()))
            broken = [
                line for line, text in empty.select("line", "raw").rows() if not _parsed(text)
            ]
            problem = pl.when(pl.col("line").is_in(broken)).then(pl.lit("not a JSON object"))
            yield block.with_columns(problem=problem)


def _json_text(path: FieldPath) -> pl.Expr:
    """A value as text. The number 42.0 is 42, but the string "42.0" stays as it is."""
    raw = pl.col("raw")
    selector = "$" + "".join(f"[{json.dumps(key, ensure_ascii=False)}]" for key in path)
    text = raw.str.json_path_match(selector)
    is_string = raw.str.contains('"' + text + '"', literal=True)
    return pl.when(is_string).then(text).otherwise(text.str.replace(r"^(\d+)\.0$", "$1"))


def _parsed(text: str) -> dict[str, Any]:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}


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
