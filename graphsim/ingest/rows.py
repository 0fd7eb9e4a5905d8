"""Check the keys and numbers in a block of text columns, and turn its rows into edges."""

import json
from pathlib import Path
from typing import TextIO

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.errors import InputError
from graphsim.ingest.decoding.encodings import UNDECODABLE, Encoding
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.limits import LONGEST_KEY
from graphsim.ingest.numbers import NumberReader

_NUMBERS = ("weight", "impressions", "position", "rate", "ctr")
_SPACE = r"[\s\x1c-\x1f]"  # what Python's str.split takes for white space
_SPACES = "".join(filter(str.isspace, map(chr, range(0x3001))))  # U+3000 is the last of them


def plain_keys(text: pl.Expr) -> pl.Expr:
    """Apply `graphsim.text.words.plain_key` to a column."""
    return text.str.normalize("NFC").str.strip_chars(_SPACES)


def query_keys(text: pl.Expr) -> pl.Expr:
    """Apply `graphsim.text.words.query_key` to a column."""
    collapsed = text.str.to_lowercase().str.replace_all(rf"{_SPACE}{{2,}}|[{_SPACE}--[ ]]", " ")
    return collapsed.str.normalize("NFC").str.strip_chars(" ")


class BadRows:
    """Raises at the first bad row. Given a path, it saves all bad rows there as JSON Lines."""

    def __init__(self, path: Path | None, save: bool = True) -> None:
        self.path, self.count = path, 0
        self._save = save
        self._file: TextIO | None = None

    def report(self, name: str, rows: pl.DataFrame) -> None:
        rows = rows.select("line", "problem", pl.col("raw").str.replace_all(UNDECODABLE, "\ufffd"))
        if len(rows) and self.path is None:
            line, problem, raw = rows.row(0)
            raise InputError(
                f"{name}, line {line}: {problem}. The row is {raw[:120]!r}. Nothing was written. "
                "Fix it, or pass --skip-bad to load the other rows."
            )
        self.count += len(rows)
        if len(rows) and self.path and self._save:
            self._file = self._file or self.path.open("w", encoding="utf-8")
            for line, problem, raw in rows.iter_rows():
                entry = {"file": name, "line": line, "cause": problem, "row": raw}
                self._file.write(json.dumps(entry, ensure_ascii=False) + "\n")

    def close(self) -> None:
        if self._file:
            self._file.close()


def checked_edges(
    source: Source, block: pl.DataFrame, kind: Kind, numbers: NumberReader, bad: BadRows
) -> pl.DataFrame:
    """Return the good rows: source, target, weight, sums for rates, and any user, day and time."""
    source_keys = query_keys if kind is Kind.CLICKS else plain_keys
    block = block.with_columns(
        source=source_keys(pl.col("source").fill_null("")),
        target=plain_keys(pl.col("target").fill_null("")),
    )
    check_encoding(source.name, source.table.encoding, block, ["source", "target"])
    roles = [role for role in _NUMBERS if role in block.columns]
    block = numbers.read(block, roles)
    checks = [*map(_key_problem, ("source", "target")), *map(_number_problem, roles)]
    block = block.with_columns(problem=pl.coalesce("problem", *checks))
    bad.report(source.name, block.filter(pl.col("problem").is_not_null()))
    ends = [pl.col("source"), pl.col("target")]
    if kind is Kind.ITEM_LINKS:  # stored once, from the smaller key
        ends = [pl.min_horizontal(ends).alias("source"), pl.max_horizontal(ends).alias("target")]
    weights = _weights(roles, "summed_position" in block.columns)
    times = {"time": pl.col("seconds")} if kind is Kind.ITEMS and "seconds" in block.columns else {}
    return block.filter(pl.col("problem").is_null()).select(
        *ends, pl.col("^(user|day)$"), **weights, **times
    )


def check_encoding(name: str, encoding: Encoding, block: pl.DataFrame, needed: list[str]) -> None:
    """Blame the whole file, and not the row, for an undecodable cell if no encoding fits."""
    if encoding.is_doubtful:
        odd = block.filter(pl.any_horizontal(pl.col(needed).str.contains(UNDECODABLE)))
        if len(odd):
            raise encoding.doubt(f"{name}, line {odd['line'][0]},")


def _key_problem(role: str) -> pl.Expr:
    key = pl.col(role)
    return (
        pl.when(key == "")
        .then(pl.lit(f"no key for the {role}"))
        .when(key.str.len_bytes() > LONGEST_KEY)
        .then(pl.lit(f"the {role} key is too long for Neo4j's index, over {LONGEST_KEY:,} bytes"))
        .when(key.str.contains(UNDECODABLE, literal=True))
        .then(pl.lit(f"the {role} has bytes that do not fit the encoding; check --encoding"))
    )


def _number_problem(role: str) -> pl.Expr:
    value, text = pl.col(f"{role}_value"), pl.col(role)
    return (
        pl.when(value.is_null() & (role == "weight"))
        .then(pl.lit("the count is missing"))
        .when(value.is_nan() | (value > 1e18))
        .then(pl.format(f"the {role} '{{}}' is not a finite number", text))
        .when(value < 0)
        .then(pl.format(f"the {role} '{{}}' is negative", text))
        .when((value > 1) & (role in ("rate", "ctr")))
        .then(
            pl.format(
                f"the {role} '{{}}' is above 1; write 0.072 or 7.2%, or pass --rate none", text
            )
        )
    )


def _weights(roles: list[str], position_is_summed: bool) -> dict[str, pl.Expr]:
    """Return an edge's numbers as sums, so that loads add up. A rate becomes clicks and views."""
    value = {role: pl.col(f"{role}_value") for role in roles}
    rate, impressions = value.get("rate", value.get("ctr")), value.get("impressions")
    weight = value.get("weight", pl.lit(1.0))
    if "weight" not in value and rate is not None and impressions is not None:
        weight = (rate * impressions).fill_null(0)
    columns = {"weight": weight}
    if impressions is not None:
        columns["impressions"] = impressions
    if rate is not None:
        views = pl.coalesce(columns.get("impressions"), weight).clip(lower_bound=1)
        columns |= {
            "rate_clicks": rate * views,
            "rate_views": pl.when(rate.is_not_null()).then(views),
        }
    elif impressions is not None and "position" in value:
        # A result at position p is taken to be looked at 1 / p as often as the first.
        position = value["position"]
        if position_is_summed:  # over the impressions, and from 0, as Search Console exports it
            position = position / impressions.clip(lower_bound=1) + 1
        views = impressions / position.clip(lower_bound=1)
        columns |= {"rate_clicks": pl.when(views.is_not_null()).then(weight), "rate_views": views}
    return columns
