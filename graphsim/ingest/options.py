"""The options of a load. Each is a keyword in Python and a flag on the command line."""

import json
from dataclasses import dataclass, fields
from typing import Literal

from graphsim import durations
from graphsim.errors import UsageError
from graphsim.kinds import Kind
from graphsim.parameters import Parameters, parameter

LONGEST_LINE = 2**20
LONGEST_KEY = 7_500
"""In bytes of UTF-8. Neo4j's index takes about 8 kB, which the key shares with the graph's name."""
_OF_ONE_LOAD = (
    "titles", "bad_rows", "replace", "force", "dry_run", "label", "target_label", "result_type",
)  # fmt: skip
_EVENT_HELP = "Column of each row's kind of event, or none to count every row."


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Parameters):
    encoding: str | None = parameter(None, "Such as cp1252 or gb18030. Default: detected.")
    delimiter: str | None = parameter(None, "Such as ; or tab or space. Default: detected.")
    header: bool | None = parameter(None, "Whether a row names the columns. Default: detected.")
    sheet: str | None = parameter(None, "The sheet of an xlsx file, by name.")
    member: str | None = parameter(None, "The files to read in an archive, such as '*.csv'.")
    skip_lines: int | None = parameter(None, "Title lines. Default: detected.", at_least=0)


@dataclass(frozen=True, kw_only=True)
class LoadOptions(ReadOptions):
    source: str | None = parameter(None, "Column of the query, citing paper or user.")
    target: str | None = parameter(None, "Column of the result, cited paper or item.")
    weight: str | None = parameter(None, "Column of the clicks or weight; none counts rows.")
    where: list[str] | None = parameter(
        None, "Keep only such rows, as in 'country=de' or 'rating>=4'; may be repeated."
    )
    list_separator: str | None = parameter(
        None, "What parts several targets in one cell, or none. Default: detected."
    )
    whole_ids: bool = parameter(False, "Read ids such as 501.0 as 501.")
    decimal: Literal[".", ","] | None = parameter(None, "The decimal mark. Default: detected.")
    titles: str | None = parameter(None, "A side file with titles or classes.")
    skip_bad: bool = parameter(False, "Go on past bad rows, and save them to a file.")
    bad_rows: str | None = parameter(None, "Where --skip-bad saves them.")
    replace: bool = parameter(False, "Swap the graph's edges for these files' edges.")
    keep: str | None = parameter(None, "The worker subtracts this load after so long, as in 30d.")
    force: bool = parameter(False, "Load content even if it was loaded before.")
    dry_run: bool = parameter(False, "Show the mapping, rows and counts; write nothing.")
    label: str | None = parameter(None, "A new graph's label for its queries, papers or users.")
    target_label: str | None = parameter(None, "A new graph's label for its results or items.")
    result_type: str | None = parameter(None, "A new graph's type in place of SIMILAR_TO.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.keep is not None:
            durations.seconds_in("--keep", self.keep)

    @property
    def kind(self) -> Kind:
        raise NotImplementedError

    def to_json(self) -> str:
        """Those that are set and say how files are read, for `stored_options`."""
        chosen = {
            field.name: getattr(self, field.name)
            for field in fields(self)
            if field.name not in _OF_ONE_LOAD and getattr(self, field.name) != field.default
        }
        if self.bad_rows:
            chosen["skip_bad"] = True
        return json.dumps(chosen, sort_keys=True)


@dataclass(frozen=True, kw_only=True)
class ClickOptions(LoadOptions):
    preset: Literal["aol", "orcas", "ubi", "ads", "search-console"] | None = parameter(
        None, "A known layout."
    )
    impressions: str | None = parameter(None, "Column of the impressions, or none.")
    position: str | None = parameter(None, "Column of the position, from 1, or none.")
    rate: str | None = parameter(None, "Column of the expected click rate, or none.")
    event: str | None = parameter(None, _EVENT_HELP)
    campaign: str | None = parameter(None, "Column that tells ad groups apart, or none.")
    min_clicks: float = parameter(0.0, "Drop queries with fewer clicks in this load.", at_least=0)
    merge_duplicates: bool = parameter(
        False, "Merge queries that differ only in stop words, punctuation or word order."
    )
    language: str = parameter("english", "Language of those stop words.")

    @property
    def kind(self) -> Kind:
        return Kind.CLICKS


@dataclass(frozen=True, kw_only=True)
class CitationOptions(LoadOptions):
    preset: Literal["linqs", "snap"] | None = parameter(None, "A known layout.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.weight:
            raise UsageError("Citations have no weights. Leave out --weight.")

    @property
    def kind(self) -> Kind:
        return Kind.CITATIONS


@dataclass(frozen=True, kw_only=True)
class ItemOptions(LoadOptions):
    preset: Literal["movielens", "snap"] | None = parameter(None, "A known layout.")
    baskets: bool = parameter(False, "Each line is one basket of items.")
    links: bool = parameter(False, "Each row links two items that were chosen together.")
    co_occurs: bool = parameter(False, "Store the item graph as CO_OCCURS, now and from now on.")
    max_pairs: int = parameter(
        50_000_000, "Refuse a load that may add more CO_OCCURS edges.", at_least=1
    )
    max_basket: int | None = parameter(
        None, "Leave out users or baskets that have more items in this load.", at_least=1
    )
    repeats: Literal["sum", "last", "max"] = parameter(
        "sum", "The weight of a pair that has several rows."
    )
    event: str | None = parameter(None, _EVENT_HELP)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.baskets and (self.links or self.preset or self.target or self.weight or self.where):
            raise UsageError(
                "--baskets reads every field as an item. Leave out the other layout flags."
            )
        if self.baskets and self.source not in (None, "1", "none"):
            raise UsageError("With --baskets, --source is 1 if lines start with an id, or none.")
        if self.links and (self.max_basket or self.repeats != "sum"):
            raise UsageError("--max-basket and --repeats are for users' items. Leave them out.")

    @property
    def kind(self) -> Kind:
        return Kind.ITEM_LINKS if self.links else Kind.ITEMS


def stored_options(kind: Kind, text: str | None) -> LoadOptions:
    """Those of a stored load, or the usual ones."""
    chosen = json.loads(text or "{}")
    if kind is Kind.CLICKS:
        return ClickOptions.of(chosen, "load")
    if kind is Kind.CITATIONS:
        return CitationOptions.of(chosen, "load")
    return ItemOptions.of(chosen | {"links": kind is Kind.ITEM_LINKS}, "load")
