"""The options of a load. Each is a keyword in Python and a flag on the command line."""

import json
from dataclasses import fields
from typing import ClassVar, Literal

from graphsim.arguments import durations
from graphsim.arguments.parameters import Parameters, flag, parameter
from graphsim.domain.kinds import Kind
from graphsim.errors import UsageError
from graphsim.measures.defaults import REWRITER

_OF_ONE_LOAD = (
    "titles", "bad_rows", "replace", "force", "dry_run", "label", "target_label", "result_type",
)  # fmt: skip
_EVENT_HELP = "Column of each row's kind of event, or none to count every row."
_USER_HELP = f"Column of who clicked, or none. {REWRITER.name} counts each person once."
# Headings in --help.
_COLUMNS = "Columns, by name or by number from 1"
_ROWS = "Which rows"
_FORMAT = "File format"
_NAMES = "Names of a new graph"


def _column(help: str) -> str | None:
    return parameter(None, help, takes="COLUMN", heading=_COLUMNS)


class ReadOptions(Parameters):
    headings: ClassVar[tuple[str, ...]] = (_FORMAT,)

    encoding: str | None = parameter(
        None, "Such as cp1252 or gb18030. Default: detected.", heading=_FORMAT
    )
    delimiter: str | None = parameter(
        None, "Such as ; or tab or space. Default: detected.", heading=_FORMAT
    )
    header: bool | None = parameter(
        None, "Whether a row names the columns. Default: detected.", heading=_FORMAT
    )
    sheet: str | None = parameter(
        None, "The sheet of an xlsx file, by name.", takes="NAME", heading=_FORMAT
    )
    member: str | None = parameter(
        None, "The files to read in an archive, such as '*.csv'.", heading=_FORMAT
    )
    skip_lines: int | None = parameter(
        None, "Title lines. Default: detected.", heading=_FORMAT, at_least=0
    )


class LoadOptions(ReadOptions):
    headings = ("Loading", _COLUMNS, _ROWS, _FORMAT, _NAMES)
    kind: ClassVar[Kind]

    source: str | None = _column("Column of the query, citing paper, user or order.")
    target: str | None = _column("Column of the result, cited paper or item.")
    weight: str | None = _column("Column of the clicks or weight; none counts rows.")
    time: str | None = _column("Column of each row's date, from which --keep then counts.")
    where: list[str] | None = parameter(
        None,
        "Keep only such rows, as in 'country=de' or 'rating>=4'; may be repeated.",
        heading=_ROWS,
    )
    list_separator: str | None = parameter(
        None, "The mark between the keys in one cell, or none. Default: detected.", heading=_FORMAT
    )
    whole_ids: bool = parameter(False, "Read ids such as 501.0 as 501.", heading=_FORMAT)
    decimal: Literal[".", ","] | None = parameter(
        None, "The decimal mark. Default: detected.", heading=_FORMAT
    )
    date_order: Literal["day-first", "month-first"] | None = parameter(
        None, "For dates such as 03/04/2026. Default: detected.", heading=_FORMAT
    )
    titles: str | None = parameter(None, "A side file with titles or classes.", takes="FILE")
    skip_bad: bool = parameter(
        False, "Go on past bad rows, and save them to a file.", heading=_ROWS
    )
    bad_rows: str | None = parameter(
        None, "Where --skip-bad saves them.", takes="FILE", heading=_ROWS
    )
    replace: bool = parameter(False, "Swap the graph's edges for these files' edges.")
    keep: str | None = parameter(
        None, "The worker subtracts this load after so long, as in 30d.", takes="DURATION"
    )
    force: bool = parameter(False, "Load content even if it was loaded before.")
    dry_run: bool = parameter(False, "Show the mapping, rows and counts; write nothing.")
    label: str | None = parameter(
        None, "A new graph's label for its queries, papers or users.", takes="NAME", heading=_NAMES
    )
    target_label: str | None = parameter(
        None, "A new graph's label for its results or items.", takes="NAME", heading=_NAMES
    )
    result_type: str | None = parameter(
        None, "A new graph's type in place of SIMILAR_TO.", takes="NAME", heading=_NAMES
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.keep is not None:
            durations.seconds_in("--keep", self.keep)

    @property
    def stores_times(self) -> bool:
        return bool(self.time) and self.kind is Kind.ITEMS

    def to_json(self) -> str:
        """Return the options that are set and apply to later files too. Loads store this text."""
        chosen = {
            field.name: getattr(self, field.name)
            for field in fields(self)
            if field.name not in _OF_ONE_LOAD and getattr(self, field.name) != field.default
        }
        if self.bad_rows:
            chosen["skip_bad"] = True
        return json.dumps(chosen, sort_keys=True)

    def flags_dropped_from(self, stored: str | None) -> list[str]:
        """Return the flags that a stored load had, and that these options lack."""
        names = json.loads(stored or "{}").keys() - json.loads(self.to_json()).keys()
        return [flag(name) for name in sorted(names)]


class ClickOptions(LoadOptions):
    kind = Kind.CLICKS

    preset: Literal["aol", "orcas", "ubi", "ads", "search-console", "access-log"] | None = (
        parameter(None, "A known layout.")
    )
    user: str | None = _column(_USER_HELP)
    impressions: str | None = _column("Column of the impressions, or none.")
    position: str | None = _column("Column of the position, from 1, or none.")
    rate: str | None = _column("Column of the expected click rate, or none.")
    event: str | None = _column(_EVENT_HELP)
    campaign: str | None = _column("Column that tells ad groups apart, or none.")
    min_clicks: float = parameter(
        0.0, "Drop queries with fewer clicks in this load.", heading=_ROWS, at_least=0
    )
    drop_personal: bool = parameter(
        False,
        "Leave out queries with an e-mail address, a phone or card number or a street address.",
        heading=_ROWS,
    )
    merge_duplicates: bool = parameter(
        False,
        "Merge queries that differ only in stop words, punctuation or word order.",
        heading=_ROWS,
    )
    language: str = parameter("english", "Language of those stop words.", heading=_ROWS)


class CitationOptions(LoadOptions):
    kind = Kind.CITATIONS

    preset: Literal["linqs", "snap"] | None = parameter(None, "A known layout.")
    merge_dois: bool = parameter(
        False, "Store an edge list's DOIs in lower case, with no prefix.", heading=_FORMAT
    )
    as_table: bool = parameter(
        False, "Read a literature export as a plain table: no matching, no titles.", heading=_FORMAT
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.weight:
            raise UsageError("Citations have no weights. Leave out --weight.")


class ItemOptions(LoadOptions):
    time: str | None = _column(
        "Column of each row's time. A user's edge to an item stores the latest, and --keep counts "
        "from the row's date."
    )
    preset: Literal["movielens", "snap"] | None = parameter(None, "A known layout.")
    baskets: bool = parameter(False, "Each line is one basket of items.")
    links: bool = parameter(False, "Each row links two items that were chosen together.")
    co_occurs: bool = parameter(False, "Store the item graph as CO_OCCURS, now and from now on.")
    max_pairs: int = parameter(
        50_000_000, "Refuse a load that may add more CO_OCCURS edges.", at_least=1
    )
    max_basket: int | None = parameter(
        None,
        "Leave out users or baskets that have more items in this load.",
        heading=_ROWS,
        at_least=1,
    )
    repeats: Literal["sum", "last", "max"] = parameter(
        "sum", "The weight of a pair that has several rows.", heading=_ROWS
    )
    event: str | None = _column(_EVENT_HELP)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.time and self.baskets:
            raise UsageError(
                "--time needs a row for each item, so it does not go with --baskets. Leave it out."
            )
        if self.time and self.keep and self.repeats != "sum":
            raise UsageError(
                "With --time, --keep subtracts each day's rows in turn, so it does not go with "
                "--repeats last or max. Leave out one of the three."
            )
        if self.baskets and (self.links or self.preset or self.target or self.weight or self.where):
            raise UsageError(
                "--baskets reads every field as an item. Leave out the other layout options."
            )
        if self.baskets and self.source not in (None, "1", "line", "none"):
            raise UsageError(
                "With --baskets, --source says what starts each line: 1 for a user's id, line for "
                "the line's number, or none for an item."
            )
        if self.links and (self.max_basket or self.repeats != "sum"):
            raise UsageError("--max-basket and --repeats are for users' items. Leave them out.")

    @property
    def kind(self) -> Kind:  # type: ignore[override]
        return Kind.ITEM_LINKS if self.links else Kind.ITEMS


def stored_options(kind: Kind, text: str | None) -> LoadOptions:
    """Return a stored load's options, or the defaults if `text` is None."""
    chosen = json.loads(text or "{}")
    if kind is Kind.CLICKS:
        return ClickOptions.of(chosen, "load")
    if kind is Kind.CITATIONS:
        return CitationOptions.of(chosen, "load")
    return ItemOptions.of(chosen | {"links": kind is Kind.ITEM_LINKS}, "load")
