"""Read the small files that go with a graph: titles, classes, bid terms and judgments."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from graphsim.errors import InputError
from graphsim.ingest.decoding.encodings import UNDECODABLE, Encoding, detect_encoding
from graphsim.ingest.decoding.lines import NO_LINES, Lines
from graphsim.ingest.layouts.body import body
from graphsim.ingest.layouts.columns import Role, map_columns
from graphsim.ingest.layouts.header import chosen_table, columns_of
from graphsim.ingest.layouts.names import ITEM, simple
from graphsim.ingest.layouts.source import Tally
from graphsim.ingest.limits import LONGEST_KEY
from graphsim.ingest.opening import Given, find_files, scratch_folder
from graphsim.ingest.opening.files import InputFile
from graphsim.ingest.opening.frames import Input, is_frame, name_of
from graphsim.ingest.rows import check_encoding, plain_keys, query_keys
from graphsim.ingest.tables import split
from graphsim.ingest.tables.table import NO_PROBLEM, Grid, TablePlan
from graphsim.text.words import LUCENE_STOP_WORDS, query_key

KEYS = ("key", "id", "paper", "paperid", "node", "query", "url", "doc", "ad", *ITEM)
_TITLES = ("title", "name", "productname", "movietitle", "booktitle", "itemname")
_CLASSES = ("class", "label", "category", "genres", "genre", "topic")
_BID_TERMS = ("bidterm", "bidterms", "keyword", "keywords", "term", "terms", "query", "phrase")


@dataclass(frozen=True)
class SideFilePlan(TablePlan):
    member: str | None = None
    header: bool | None = None


_DETECTED = SideFilePlan()


def read_columns(
    given: Given, roles: list[Role], hint: str, plan: SideFilePlan = _DETECTED
) -> pl.DataFrame:
    """Return a table with `line` and a trimmed text column for each role that was found."""
    parts = []
    with scratch_folder() as scratch:
        for file in find_files([given], scratch, plan.member):
            table = chosen_table(file.name, split(file, plan, scratch, min(len(roles), 2)), roles)
            if isinstance(table, Grid) and not table.head:
                raise InputError(f"{file.name} has no rows.")
            columns = columns_of(file.name, table, roles, plan.header)
            positions = map_columns(columns, roles, hint)
            rows = pl.concat(body(columns, positions, Tally()))
            _check_rows(file.name, table.encoding, rows, list(positions))
            parts.append(rows.select("line", plain_keys(pl.col(list(positions)))))
    return pl.concat(parts, how="diagonal")


def _check_rows(name: str, encoding: Encoding, rows: pl.DataFrame, needed: list[str]) -> None:
    check_encoding(name, encoding, rows, needed)
    is_broken = pl.any_horizontal(pl.col(needed).str.contains(UNDECODABLE))
    problem = pl.coalesce("problem", pl.when(is_broken).then(pl.lit("broken encoding")))
    for line, cause in rows.select("line", problem).drop_nulls()[:1].rows():
        raise InputError(f"{name}, line {line}: {cause}. Fix that row.")


def read_titles(
    given: Input,
    key: str | None = None,
    title: str | None = None,
    label: str | None = None,
    plan: SideFilePlan = _DETECTED,
    text: str | None = None,
    add_new: bool = False,
) -> pl.DataFrame:
    """Return a row for each key, with `key` and at least one of `title`, `class` and `text`."""
    roles = [
        Role("key", KEYS, required=True, chosen=key, ordered=True, default=1),
        Role("title", _TITLES, chosen=title, ordered=True),
        Role("class", _CLASSES, chosen=label, ordered=True),
    ]
    if text:  # only on request, since texts add nodes
        roles.append(Role("text", ("text", "abstract", "description"), chosen=text))
    name = Path(name_of(given)).name.lower()
    if not title and not label:
        if name.startswith(("movies.dat", "u.item")):
            roles[1] = replace(roles[1], default=2)
        if name.startswith(("movies.dat", "labels.", "classes.")):
            roles[2] = replace(roles[2], default=3 if name.startswith("movies") else 2)
    hint = "Use 'graphsim load titles' with --key and --title, --text or --class."
    table = read_columns(given, roles, hint, plan)
    too_long = table.filter(pl.col("key").str.len_bytes() > LONGEST_KEY)
    for line in too_long["line"] if text or add_new else ():
        raise InputError(
            f"{name_of(given)}, line {line}: the key has over {LONGEST_KEY:,} bytes. Check --key."
        )
    table = table.drop("line")
    if table.width == 1:
        raise InputError(
            f"{name_of(given)}: cannot tell which column holds titles or classes. {hint}"
        )
    table = table.filter(pl.col("key") != "").with_columns(pl.exclude("key").replace("", None))
    return one_row_per_key(table)


def one_row_per_key(titles: pl.DataFrame) -> pl.DataFrame:
    """Merge the rows of each key, keeping each column's last value that is not blank."""
    return titles.group_by("key", maintain_order=True).agg(pl.all().drop_nulls().last())


def read_bid_terms(
    given: Input, column: str | None = None, encoding: str | None = None
) -> pl.Series:
    """Read bid terms from a table's column, or from a list with one term a line."""
    role = Role("column", _BID_TERMS, required=True, chosen=column, ordered=True, default=1)
    hint = "Name it with --column in 'graphsim load bids'."
    terms = _list_or_column(given, role, _BID_TERMS[:4], "bid terms", hint, encoding)
    terms = terms.to_frame("term").select(query_keys(pl.col("term")))["term"]
    terms = terms.filter(terms != "")
    if not len(terms):
        raise InputError(
            f"{name_of(given)} holds no bid terms. To remove them, use 'graphsim drop --bids'."
        )
    return terms.unique().sort()


def read_keys(given: Input) -> list[str]:
    """Read items' keys from a table, or from a list with one key a line. There may be none."""
    role = Role("key", KEYS, required=True, ordered=True, default=1)
    keys = _list_or_column(given, role, ("key", *ITEM), "keys", "Name their column 'key'.", None)
    return [key for key in keys.drop_nulls() if key.strip()]


def _list_or_column(
    given: Input, role: Role, headers: tuple[str, ...], noun: str, hint: str, encoding: str | None
) -> pl.Series:
    """A list may start with one of the `headers`."""
    with scratch_folder() as scratch:
        file, *others = find_files([given], scratch)
        if others:
            raise InputError(f"{name_of(given)} holds several files. Name the one with the {noun}.")
        is_table = {".csv", ".tsv", ".jsonl", ".ndjson"} & set(Path(file.name.lower()).suffixes)
        if file.format != "text" or role.chosen or is_frame(given) or is_table:
            return read_columns(file, [role], hint, SideFilePlan(encoding=encoding))[role.name]
        lines = lines_of(file, encoding)
        return lines[1:] if len(lines) and simple(lines[0]) in headers else lines


def lines_of(file: InputFile, encoding: str | None) -> pl.Series:
    lines = Lines(file, detect_encoding(file, encoding))
    rows = pl.concat([NO_LINES, *lines]).with_columns(problem=NO_PROBLEM)
    _check_rows(file.name, lines.encoding, rows, ["raw"])
    return rows["raw"]


def read_stop_words(given: str) -> frozenset[str]:
    """Return Lucene's English stop words, or read a file in its word-list or Snowball form."""
    if given == "english":
        return LUCENE_STOP_WORDS
    if not Path(given).is_file():
        raise InputError(
            f"--stop-words is {given!r}, which is no file. Name your analyzer's list, or english."
        )
    with scratch_folder() as scratch:
        lines = lines_of(find_files([given], scratch)[0], None)
    uncommented = (re.split("[#|]", line)[0] for line in lines)
    return frozenset(word for line in uncommented for word in query_key(line).split())


_TRUTH_VALUES = {
    "judgments": ("rewrite", "target", "suggestion"),
    "categories": ("category", "categories", "path", "categorypath"),
    "classes": _CLASSES,
    "related": ("related", "relatedid", "target"),
    "texts": ("text", "abstract", "content", "title"),
}


def read_truth(given: Input, kind: str) -> pl.DataFrame:
    """Read ground truth into the columns `key` and `value`, and for judgments `grade`."""
    roles = [
        Role("key", (*KEYS, "source"), required=True, ordered=True, default=1),
        Role("value", _TRUTH_VALUES[kind], required=True, ordered=True, default=2),
    ]
    if kind == "judgments":
        roles.append(
            Role("grade", ("grade", "score", "judgment", "rating"), required=True, default=3)
        )
    header = ", ".join(role.usual[0] for role in roles)
    table = read_columns(given, roles, f"Give it the header: {header}.")
    table = table.filter(pl.col("key") != "", pl.col("value") != "")
    if kind == "judgments":
        table = table.with_columns(pl.col("grade").cast(pl.Float64, strict=False).fill_nan(None))
        for line in table.filter(pl.col("grade").is_null())["line"]:
            raise InputError(
                f"{name_of(given)}, line {line}: the grade is not a number. Use 1 (best) to 4."
            )
    return table.drop("line")
