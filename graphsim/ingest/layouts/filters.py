"""Keep only the rows that meet the conditions of --where."""

import hashlib
import json
import operator
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import polars as pl

from graphsim.errors import UsageError
from graphsim.ingest.layouts.source import Rule, Source, Tally, trimmed
from graphsim.ingest.numbers import NumberReader

_COMPARISONS: dict[str, Callable[[pl.Expr, Any], pl.Expr]] = {
    ">=": operator.ge,
    "<=": operator.le,
    ">": operator.gt,
    "<": operator.lt,
}


class Condition(NamedTuple):
    column: str
    sign: str
    value: str

    @property
    def number(self) -> float | None:
        return float(self.value) if re.fullmatch(r"-?\d+(\.\d+)?", self.value) else None


class RowFilter:
    """The conditions of --where. All must hold, but several `=` on one column are alternatives."""

    def __init__(self, source: Source, texts: list[str] | None, decimal: str | None) -> None:
        self._conditions = sorted(set(map(_parsed, texts or [])))
        delimiter = source.table.delimiter
        self._numbers = NumberReader(source.name, decimal, delimiter, whole_counts=False)
        named = dict.fromkeys(condition.column for condition in self._conditions)
        self.columns = {f"where {at}": column for at, column in enumerate(named)}
        """The columns that the conditions read, by the names that they must have in a block."""

    @property
    def digest_suffix(self) -> str:
        """The end of a source's digest, which tells a file's filtered rows from the whole file."""
        text = repr([tuple(condition) for condition in self._conditions])
        return f":{hashlib.sha256(text.encode()).hexdigest()[:16]}" if self._conditions else ""

    def __call__(self, block: pl.DataFrame, tally: Tally) -> pl.DataFrame:
        for name, column in self.columns.items():
            own = [condition for condition in self._conditions if condition.column == column]
            if any(c.sign in _COMPARISONS and c.number is not None for c in own):
                block = self._numbers.read(block, [name])
            wanted = [_holds(c, name) for c in own if c.sign != "="]
            if alternatives := [_holds(c, name) for c in own if c.sign == "="]:
                wanted.append(pl.any_horizontal(alternatives))
            text = " ".join("".join(condition) for condition in own)
            block = tally.without(block, Rule(f"rows outside {text}", ~pl.all_horizontal(wanted)))
        return block


def filtered_columns(texts: list[str] | None) -> list[str]:
    return [_parsed(text).column for text in texts or []]


def unfiltered(digest: str) -> str:
    """Return the digest that the same file has without --where."""
    return digest.partition(":")[0]


def _parsed(text: str) -> Condition:
    match = re.fullmatch(r"(?s)([^=!<>]*[^=!<>\s])\s*(!=|>=|<=|==?|>|<)\s*(.*)", text.strip())
    if not match:
        raise UsageError(
            f"--where {text!r} is no condition. Write a column, one of = != < <= > >=, and a "
            "value, as in --where 'rating>=4'"
        )
    return Condition(match[1], match[2].replace("==", "="), match[3])


def _holds(condition: Condition, name: str) -> pl.Expr:
    text, number = trimmed(name), condition.number
    if compare := _COMPARISONS.get(condition.sign):
        if number is None:  # as text, which suits ISO dates
            return compare(text.str.head(len(condition.value)), condition.value) & (text != "")
        return compare(pl.col(f"{name}_value").fill_nan(None), number).fill_null(False)
    whole = text.str.replace(r"^(-?\d+)\.0+$", "$1")
    same = (text.str.to_lowercase() == condition.value.lower()) | (whole == condition.value)
    element = json.dumps(condition.value.lower(), ensure_ascii=False)
    same |= text.str.starts_with("[") & text.str.to_lowercase().str.contains(element, literal=True)
    return same if condition.sign == "=" else ~same
