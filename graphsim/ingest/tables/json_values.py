"""Parse JSON without losing digits, and offer the objects inside it as lines of their own."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from graphsim.errors import InputError
from graphsim.ingest.decoding.lines import NO_LINES, Lines

FieldPath = tuple[str, ...]
NumberedLine = tuple[int, str]
LONG_WHOLE = re.compile(r"([0-9]{16,})\.0+")
_BLOCK_CHARACTERS = 2**22
_SPACE = re.compile(r"\s*")


def _number(text: str) -> float | int:
    """Parse a float, but keep all digits of a long id that is written with ".0"."""
    whole = LONG_WHOLE.fullmatch(text)
    return int(whole[1]) if whole else float(text)


_DECODER = json.JSONDecoder(
    parse_float=_number,
    parse_constant=lambda name: None if name == "NaN" else float(name),  # as pandas marks a gap
)


def parsed_object(text: str) -> dict[str, Any]:
    """Return a line's object, or an empty one if the line holds none."""
    try:
        value = _DECODER.decode(text)
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}


def value_at(value: Any, path: FieldPath) -> Any:
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return value


@dataclass(kw_only=True)
class ObjectLines(Lines):
    """A line for each object, with the number of the file's line in which the object starts."""

    objects: Callable[[], Iterable[NumberedLine]]

    def __iter__(self) -> Iterator[pl.DataFrame]:
        block: list[NumberedLine] = []
        size = 0
        for numbered in self.objects():
            block.append(numbered)
            size += len(numbered[1])
            if size >= _BLOCK_CHARACTERS:
                yield pl.DataFrame(block, NO_LINES.schema, orient="row")
                block, size = [], 0
        yield pl.DataFrame(block, NO_LINES.schema, orient="row")


def one_object_a_line(lines: Lines) -> Lines:
    """Return JSON Lines as they are, and the objects of any other JSON as lines."""
    first = lines.first["raw"][:3].to_list()
    has_broken_start = any(line.startswith("{") and parsed_object(line) for line in first[1:])
    if not first[0].lstrip().startswith("[") and (parsed_object(first[0]) or has_broken_start):
        return lines
    text = "\n" * lines.skipped + "\n".join(line for block in lines for line in block["raw"])
    try:
        objects = list(_top_objects(text))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{lines.file.name} is broken JSON ({error}). If it was cut short, fetch it again."
        ) from error
    return ObjectLines(lines.file, lines.encoding, objects=lambda: objects)


def _top_objects(text: str) -> Iterator[NumberedLine]:
    """Yield the values at the top of a text, and the elements of those that are arrays."""
    line, counted = 1, 0
    for start, value in _top_values(text):
        line, counted = line + text.count("\n", counted, start), start
        if value is not None:  # some APIs answer null for an unknown id
            yield line, json.dumps(value)


def _top_values(text: str) -> Iterator[tuple[int, Any]]:
    at, depth = 0, 0
    while (at := _SPACE.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        if text[at] == "[" or (depth and text[at] in ",]"):
            depth += {"[": 1, "]": -1, ",": 0}[text[at]]
            at += 1
            continue
        value, end = _DECODER.raw_decode(text, at)
        yield at, value
        at = end
    if depth:
        raise json.JSONDecodeError("Expecting ']'", text, at)


def elements_of(lines: Lines, path: FieldPath, with_parent: bool) -> Lines:
    """Return a line for each element of a list: alone, or in its parent in place of the list."""

    def objects() -> Iterator[NumberedLine]:
        for line, raw in (row for block in lines for row in block.iter_rows()):
            if not (parent := parsed_object(raw)):
                yield line, raw  # its reader reports it
                continue
            found = value_at(parent, path)
            holder = value_at(parent, path[:-1])
            for element in found if isinstance(found, list) else [found]:
                if element is not None:
                    holder[path[-1]] = element
                    yield line, json.dumps(parent if with_parent else element)

    return ObjectLines(lines.file, lines.encoding, objects=objects)
