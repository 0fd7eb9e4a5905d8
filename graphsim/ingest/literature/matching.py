"""Turn a library into a graph: a key for each paper, and an edge for each reference."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from graphsim.ingest.literature.library import PAIR, Library
from graphsim.ingest.literature.papers import (
    BY_DOI,
    BY_ID,
    BY_PLACE,
    BY_TITLE,
    OPENALEX_PREFIX,
    Paper,
    Papers,
)
from graphsim.ingest.literature.work import Work
from graphsim.text.dois import as_doi

DETAILS = pl.Schema(
    {**dict.fromkeys(["key", "title", "text", "doi"], pl.String()), "year": pl.Int64()}
)
IDENTIFIED, DESCRIBED = "outside_with_id", "outside_without_id"
"""A reference to a paper without a record has a DOI or an id, or else only its wording."""
WAYS = BY_DOI, BY_ID, BY_TITLE, BY_PLACE, IDENTIFIED, DESCRIBED
_DESCRIPTIONS = [name for name in Work._fields if name not in ("id", "keeps_id")]


class Linked(NamedTuple):
    """The part of a graph that comes from exports. The journal keeps it, as it does a library."""

    edges: pl.DataFrame = PAIR.to_frame()
    details: pl.DataFrame = DETAILS.to_frame()
    """The properties of the papers that have a record."""
    adopted: pl.DataFrame = pl.DataFrame(schema={"key": pl.String})
    """The keys that plain edge lists had given to papers before, and that these papers keep."""

    def keys(self) -> pl.Series:
        return pl.concat([self.edges["source"], self.edges["target"], self.details["key"]]).unique()


@dataclass(frozen=True)
class Matches:
    linked: Linked
    record_keys: pl.Series
    references: pl.DataFrame
    """Each reference's `record`, `source`, `target` and `how` it was matched."""


def match(library: Library, taken_keys: Iterable[str] = ()) -> Matches:
    """A paper whose DOI or id is among `taken_keys`, in any spelling, gets that key."""
    papers, keys = (
        Papers(),
        _Keys([*taken_keys, *library.links["source"], *library.links["target"]]),
    )
    records = [papers.add_record(Work(*row)) for row in library.records.iter_rows()]
    # Most references of large exports are bare ids, which a join finds much faster.
    is_bare_id = pl.all_horizontal(pl.col(_DESCRIPTIONS).is_null())
    described = _in_fixed_order(library.references.filter(~is_bare_id).drop("record").unique())
    found = [papers.add_reference(Work(*row)) for row in described.iter_rows()]
    key_of = {paper: keys.of(paper) for paper in papers.all}
    described = described.with_columns(
        target=pl.Series([key_of[paper] for paper, _ in found], dtype=pl.String),
        how=pl.Series([_how(paper, how) for paper, how in found], dtype=pl.String),
    )
    by_id = pl.DataFrame(
        [(id, key_of[paper], _how(paper, BY_ID)) for id, paper in papers.ids().items()],
        dict.fromkeys(["plain_id", "target", "how"], pl.String),
        orient="row",
    )
    record_keys = pl.Series("key", [key_of[paper] for paper in records], pl.String)
    plain_id = pl.col("id").str.strip_prefix(OPENALEX_PREFIX)
    parts = (
        library.references.filter(~is_bare_id).join(described, Work._fields, nulls_equal=True),
        library.references.filter(is_bare_id)
        .join(by_id, left_on=plain_id, right_on="plain_id", how="left")
        .with_columns(target=pl.coalesce("target", "id"), how=pl.col("how").fill_null(IDENTIFIED)),
    )
    references = pl.concat(part.select("record", "target", "how") for part in parts)
    references = references.with_columns(source=record_keys.gather(references["record"]))
    edges = pl.concat([references.select(PAIR.names()), library.links]).unique().sort(PAIR.names())
    details = _details({key_of[paper]: paper for paper in records}, edges)
    adopted = pl.DataFrame({"key": sorted(keys.adopted)}, {"key": pl.String})
    return Matches(Linked(edges, details, adopted), record_keys, references)


def _in_fixed_order(works: pl.DataFrame) -> pl.DataFrame:
    """The fullest references come first, so that the poorer ones can join their papers."""
    gaps = [pl.col(name).is_null() for name in ("doi", "id", "title", "page")]
    return works.sort(*gaps, *(pl.col(pl.String).str.to_lowercase(), "year"), *Work._fields)


def _how(paper: Paper, how: str) -> str:
    if paper.has_record:
        return how
    return IDENTIFIED if paper.doi or paper.ids else DESCRIBED


class _Keys:
    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._spelling = {as_doi(key): key for key in sorted(self._taken) if "10." in key}
        self.adopted: set[str] = set()

    def of(self, paper: Paper) -> str:
        known = [id for id in paper.ids if id in self._taken]
        if paper.doi and paper.doi in self._spelling:
            known.append(self._spelling[paper.doi])
        self.adopted.update(known[:1])
        return known[0] if known else paper.key()


def _details(papers: dict[str, Paper], edges: pl.DataFrame) -> pl.DataFrame:
    """Where a paper has several records, each property comes from the latest that has it."""

    def latest(paper: Paper, name: str) -> object:
        return next(filter(None, (getattr(work, name) for work in reversed(paper.works))), None)

    names = DETAILS.names()[1:]
    rows = [(key, *(latest(paper, name) for name in names)) for key, paper in papers.items()]
    details = pl.DataFrame(rows, DETAILS, orient="row").sort("key")
    is_linked = pl.col("key").is_in(pl.concat([edges["source"], edges["target"]]).implode())
    # A text, even an empty one, keeps a node that has no edges.
    text = pl.when(is_linked).then("text").otherwise(pl.col("text").fill_null(""))
    return details.filter(is_linked | pl.col("title").is_not_null()).with_columns(text)
