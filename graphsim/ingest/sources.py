"""One file as a source of rows: a table with mapped columns, baskets, or UBI events."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from graphsim.errors import InputError
from graphsim.ingest.columns import Columns, map_columns, simple
from graphsim.ingest.files import InputFile
from graphsim.ingest.formats import JsonLines, open_table
from graphsim.ingest.options import LoadOptions
from graphsim.ingest.roles import HINTS, preset_by_file_name, roles_for
from graphsim.ingest.rows import plain_keys
from graphsim.ingest.tables import Grid, Table
from graphsim.kinds import Kind

_UBI_ACTIONS = ["click", "impression"]
_UBI_EVENT = {
    "action": ("action_name",),
    "id": ("query_id",),
    "own_query": ("user_query",),
    "target": ("event_attributes", "object", "object_id"),
    "position": ("event_attributes", "position", "ordinal"),
}
_UBI_QUERY = {"action": ("action_name",), "id": ("query_id",), "source": ("user_query",)}


@dataclass(frozen=True)
class Source:
    name: str
    format: str
    mapping: dict[str, str]
    digest: str
    """Equal for equal content that is read the same way."""
    blocks: Callable[[int], Iterator[pl.DataFrame]]
    """Takes how often the content was loaded before."""
    delimiter: str | None = None
    left_out: Counter[str] = field(default_factory=Counter)
    """Rows that are sound but are no edges, by reason. Counted as the blocks are read."""


def open_sources(files: list[InputFile], options: LoadOptions, scratch: Path) -> list[Source]:
    sources, ubi = [], _UbiJoin()
    for file in files:
        digest = file.digest
        preset = getattr(options, "preset", None) or preset_by_file_name(file.name, options.kind)
        baskets = getattr(options, "baskets", False)
        roles = [] if baskets else roles_for(options, preset)
        table = open_table(file, roles, options, scratch)
        if not table.head:
            sources.append(Source(file.name, "empty", {}, digest, lambda repeat: iter(())))
        elif baskets:
            sources.append(_baskets(file, table, bool(options.header)))
        elif preset == "ubi" or _looks_like_ubi(table, options):
            sources.append(ubi.add(file, table))
        else:
            columns = map_columns(file.name, roles, table.head, table.header, HINTS[options.kind])
            sources.append(_mapped(file, table, _needed(file.name, columns), preset))
    return sources


def _digest(file: InputFile, reading: object) -> str:
    return hashlib.sha256(f"{file.digest} {reading}".encode()).hexdigest()


def _needed(name: str, columns: Columns) -> Columns:
    """Without the columns that say nothing more."""
    roles = set(columns.positions)
    if "impressions" in roles and not roles & {"weight", "rate", "ctr"}:
        raise InputError(
            f"{name} has impressions but no known column of clicks. Name it with --weight, or pass "
            "--impressions none if every row is one click."
        )
    if "rate" in roles or {"weight", "impressions"} <= roles:
        roles.discard("ctr")
    if "impressions" not in roles or roles & {"rate", "ctr"}:
        roles.discard("position")
    return replace(columns, positions={r: at for r, at in columns.positions.items() if r in roles})


def _is_empty(column: str) -> pl.Expr:
    return pl.col(column).fill_null("").str.strip_chars() == ""


def _without(
    block: pl.DataFrame, unwanted: pl.Expr, reason: str, counts: Counter[str]
) -> pl.DataFrame:
    kept = block.remove(unwanted & pl.col("problem").is_null())
    counts += Counter({reason: len(block) - len(kept)})
    return kept


def _mapped(file: InputFile, table: Table, columns: Columns, preset: str | None) -> Source:
    is_aol = preset == "aol" or {"anonid", "clickurl"} <= set(map(simple, columns.names))

    left_out: Counter[str] = Counter()

    def blocks(repeat: int) -> Iterator[pl.DataFrame]:
        for block in table.blocks(columns):
            if is_aol:  # it also logs searches without a click, and writes an empty query as "-"
                block = _without(block, _is_empty("target"), "searches without a click", left_out)
                block = _without(block, pl.col("source") == "-", "clicks without a query", left_out)
            yield block

    mapping = {role: columns.describe(role) for role in columns.positions}
    ends = columns.positions["source"], columns.positions["target"]
    digest = _digest(file, (table.description if file.format == "xlsx" else "", ends))
    return Source(file.name, table.description, mapping, digest, blocks, table.delimiter, left_out)


def _baskets(file: InputFile, table: Table, has_header: bool) -> Source:
    if not isinstance(table, Grid):
        raise InputError(
            f"{file.name} is {table.description}; --baskets reads text and xlsx files."
        )
    first_line = table.head[0].line + has_header

    def blocks(repeat: int) -> Iterator[pl.DataFrame]:
        # A basket has no key of its own. This one is the same however files are grouped in loads.
        prefix = file.digest[:12] + f"+{repeat}" * bool(repeat)
        for block in table.records():
            wanted = (pl.col("line") >= first_line) & ~pl.col("raw").str.starts_with("# ")
            items = block.filter(wanted).explode("fields", empty_as_null=True)
            items = items.with_columns(target=plain_keys(pl.col("fields"))).filter(
                pl.col("target") != ""
            )
            yield items.select(
                "line", "raw", "problem", "target", source=pl.format(f"{prefix}:{{}}", "line")
            )

    mapping = {"source": "the line", "target": "every field"}
    return Source(file.name, table.description, mapping, _digest(file, "baskets"), blocks)


def _looks_like_ubi(table: Table, options: LoadOptions) -> bool:
    if not isinstance(table, JsonLines) or options.kind is not Kind.CLICKS or options.target:
        return False
    names = set(table.head[0].cells)
    is_query = {"query_id", "user_query"} <= names and bool(names & {"client_id", "index._index"})
    return is_query or {"query_id", "action_name"} <= names


class _UbiJoin:
    """Events find their query's text in any file of the same load."""

    def __init__(self) -> None:
        self._tables: list[JsonLines] = []
        self._queries: pl.DataFrame | None = None

    def add(self, file: InputFile, table: Table) -> Source:
        if not isinstance(table, JsonLines):
            raise InputError(f"{file.name} is not JSON Lines, which --preset ubi reads.")
        self._tables.append(table)
        mapping = {
            "source": "user_query, joined on query_id",
            "target": "event_attributes.object.object_id",
            "weight": "click events",
            "impressions": "impression events",
            "position": "event_attributes.position.ordinal",
        }
        left_out: Counter[str] = Counter()
        return Source(
            file.name,
            f"{table.description}, UBI",
            mapping,
            _digest(file, "ubi"),
            lambda repeat: self._events(table, left_out),
            left_out=left_out,
        )

    def _query_texts(self) -> pl.DataFrame:
        if self._queries is None:
            is_query = pl.col("action").is_null() & pl.col("source").is_not_null()
            blocks = (block for table in self._tables for block in table.values(_UBI_QUERY))
            queries = pl.concat(block.filter(is_query).select("id", "source") for block in blocks)
            self._queries = queries.group_by("id").agg(pl.col("source").min())
        return self._queries

    def _events(self, table: JsonLines, left_out: Counter[str]) -> Iterator[pl.DataFrame]:
        action = pl.col("action").str.to_lowercase()
        for block in table.values(_UBI_EVENT):
            events = block.filter(action.is_in(_UBI_ACTIONS) | pl.col("problem").is_not_null())
            queries = self._query_texts().join(events, on="id", how="semi")
            events = events.join(queries, on="id", how="left", maintain_order="left")
            events = events.with_columns(source=pl.coalesce("source", "own_query"))
            for name in _UBI_ACTIONS:  # people also browse without searching
                unsearched = _is_empty("source") & (action == name)
                events = _without(events, unsearched, f"{name}s without a query", left_out)
            yield events.select(
                *("line", "raw", "problem", "source", "target"),
                weight=(action == "click").cast(pl.Int8).cast(pl.String),
                impressions=(action == "impression").cast(pl.Int8).cast(pl.String),
                position=pl.col("position").fill_null("1"),
            )
