"""Read cells that hold several keys, such as a paper's references."""

import ast
import json
import re
from dataclasses import dataclass

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.ingest.layouts import names as called
from graphsim.ingest.layouts.columns import Columns
from graphsim.ingest.layouts.names import Names, simple
from graphsim.ingest.layouts.source import Rule, Tally, trimmed

MAY_BE_LISTS = (
    "keys such as {example} are each taken as one, in {rows}; if they are lists, pass "
    "--list-separator"
)
NO_ID = "list elements without an id"
_SURELY_BRACKETED = re.compile(r"""(?s)\[\s*(['"{].*)?\]""")
_BRACKETED = re.compile(r"(?s)\[.*\]|\{.*\}")
_ELEMENT = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[^\s,]+""")
_SEPARATORS = ("|", ";", ",", " ")
NO_LIST = ["", "null", "None", "nan", "NaN", "NA", "[]", "{}"]
_UNREADABLE = "\0"
_NAMES = {"space": " ", "tab": "\t", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True)
class ListCells:
    role: str
    separator: str | None
    """The text between the elements. It is None for lists in brackets."""
    id_fields: Names = ()
    """The fields that may hold the key, best first, where the elements are objects."""

    def note(self, column: str) -> str:
        form = f"separated by {self.separator!r}" if self.separator else "where it has brackets"
        return f"{column!r} is read as lists {form}; --list-separator names another or none"

    def expanded(self, block: pl.DataFrame, tally: Tally) -> pl.DataFrame:
        """Return the block with a row for each element."""
        cell, element = trimmed(self.role), pl.col(self.role)
        block = tally.without(block, Rule("rows with an empty list", cell.is_in(NO_LIST)))
        if self.separator:
            parts = cell.str.split(self.separator).list.eval(pl.element().str.strip_chars())
            block = block.with_columns(parts.list.filter(pl.element() != "").alias(self.role))
        else:
            tally.remark(block, Rule(MAY_BE_LISTS, cell.str.contains(r"^[^\[{][^|;]*,[^|;]*$")))
            lists = [self._elements(text) for text in block.select(cell).to_series()]
            block = block.with_columns(pl.Series(self.role, lists, pl.List(pl.String)))
        unreadable = pl.when(element.list.contains(_UNREADABLE)).then(
            pl.lit(f"the {self.role} is no whole list of keys; name a field of it as LIST.FIELD")
        )
        block = block.with_columns(problem=pl.coalesce("problem", unreadable))
        once = pl.when(pl.col("problem").is_null()).then(element).otherwise(element.list.head(1))
        block = block.with_columns(once.alias(self.role)).explode(self.role, empty_as_null=True)
        return tally.without(block, Rule(NO_ID, element.is_null()))

    def _elements(self, text: str) -> list[str | None]:
        if not _BRACKETED.fullmatch(text):
            return [_UNREADABLE if text.startswith(("[", "{")) else text]
        try:
            return [self._key(element) for element in parsed_list(text)]
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            return [_UNREADABLE]

    def _key(self, element: object) -> str | None:
        if isinstance(element, dict):
            fields = {simple(str(name)): value for name, value in element.items()}
            name = next((name for name in self.id_fields if name in fields), None)
            return self._key(fields[name]) if name else _UNREADABLE
        if isinstance(element, list | tuple):
            return _UNREADABLE
        if isinstance(element, float) and element.is_integer():
            return str(int(element))
        return None if element in (None, "") else str(element)


def parsed_list(text: str) -> list[object]:
    """Parse a list as JSON, Python, NumPy or PostgreSQL write it."""
    if text.startswith("["):
        try:
            return list(json.loads(text))
        except ValueError:
            if re.match(r"\[\s*[{(\[]", text):
                return list(ast.literal_eval(text))
    inner = text[1:-1]
    if "," in inner and not re.search(r"""(^|,)\s*['"]""", inner):
        elements = [element.strip() for element in inner.split(",")]
    else:
        elements = _ELEMENT.findall(inner)
    if "..." in elements:
        raise ValueError("the list was shortened for display")
    return [_unquoted(element) for element in elements]


def _unquoted(element: str) -> object:
    if element.startswith(("'", '"')):
        return ast.literal_eval(element) if "\\" in element else element[1:-1]
    return None if element in ("None", "NULL", "null", "nan") else element


def list_cells(
    columns: Columns, positions: dict[str, int], role: str, chosen: str | None
) -> ListCells | None:
    """Find how a role's column holds lists, if it does. `chosen` is the user's --list-separator."""
    at, other = positions[role], positions["source" if role == "target" else "target"]
    name, values = columns.name(at), columns.values(at)
    last_parts = (simple(columns.name(column).rpartition(".")[2]) for column in (at, other))
    in_brackets = ListCells(role, None, (*last_parts, *called.WORK, *called.ITEM))
    if columns.holds_lists(at):
        return in_brackets
    if chosen == "none":
        return None
    is_plural = simple(name) in called.LISTS
    if _are_bracketed([value for value in values if value not in NO_LIST], is_plural):
        return in_brackets
    if chosen and role == "target":
        return in_brackets if chosen == "[" else ListCells(role, _NAMES.get(chosen, chosen))
    if separator := _separator(values, columns.values(other), is_plural):
        return ListCells(role, separator)
    return in_brackets if is_plural else None


def query_lists(
    columns: Columns, positions: dict[str, int], chosen: str | None
) -> ListCells | None:
    """Find cells of several keywords. A query may hold any marks, so the signs must be strong."""
    name, values = columns.name(positions["source"]), columns.values(positions["source"])
    if chosen == "none":
        return None
    if chosen:
        mark = _NAMES.get(chosen, chosen)
        is_meant = not any(mark in value for value in columns.values(positions["target"]))
        has_lists = is_meant and mark not in " [" and 2 * _count_with(mark, values) >= len(values)
        return ListCells("source", mark) if values and has_lists else None
    if not (values and simple(name) in called.QUERY_LISTS):
        return None
    if all(_SURELY_BRACKETED.fullmatch(value) for value in values):
        return ListCells("source", None)
    marks = (mark for mark in "\n|;；,，、" if 2 * _count_with(mark, values) > len(values))
    return next((ListCells("source", mark) for mark in marks), None)


def _count_with(mark: str, values: list[str]) -> int:
    return sum(mark in value for value in values)


def _are_bracketed(values: list[str], is_plural: bool) -> bool:
    """Return whether the values are lists in brackets, and not keys such as [REC] or {0-1-2}."""
    sure = sum(bool(_SURELY_BRACKETED.fullmatch(value)) for value in values)
    if 2 * sure > len(values) or (sure and is_plural):
        return True
    has_several = any("," in value for value in values)
    return bool(values) and all(map(_BRACKETED.fullmatch, values)) and (is_plural or has_several)


def _separator(values: list[str], other_keys: list[str], is_plural: bool) -> str | None:
    """Guess a list's separator. Keys have such marks too, so the name or other keys must agree."""
    known = set(other_keys)
    # A comma separates names only if each key of the other column has a single row.
    parts_names = ("|", ";", ",") if len(known) == len(other_keys) else ("|", ";")
    for separator in _SEPARATORS:
        several = [value for value in values if separator in value]
        parts = {part.strip() for value in several for part in value.split(separator)} - {""}
        are_ids = all(re.fullmatch(r"\S*\d\S*", part) for part in parts)
        if parts and is_plural and (are_ids or separator in parts_names):
            return separator
        if are_ids and parts & known and known.isdisjoint(several):
            return separator
    return None


def unread_beside(columns: Columns, at: int, kind: Kind) -> list[str]:
    """Point out the fields that could change what the objects in a list of keys count for."""
    name, notes = columns.name(at), []
    counts = (*called.QUANTITY, *called.RATING, *called.CLICKS)
    for other in columns.names if kind.two_sided and columns.holds_lists(at) else ():
        parent, _, field = other.rpartition(".")
        if parent and parent == name:
            if simple(field) in counts:
                notes.append(f"{other!r} is not read, unless you name a field as {name}.FIELD")
            elif simple(field) in (*called.EVENT, "type"):
                notes.append(f"every {other!r} counts, unless you name a field as {name}.FIELD")
    return notes
