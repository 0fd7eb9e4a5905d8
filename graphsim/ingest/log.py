"""Read a load's files to the end, and sum them into one sorted table of edges."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import cached_property
from itertools import chain
from pathlib import Path

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.ingest.cleaning import CleaningPlan, cleaning
from graphsim.ingest.dates import DateOrder
from graphsim.ingest.days import Window
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.literature.library import Library
from graphsim.ingest.literature.matching import Linked, match
from graphsim.ingest.literature.source import ExportSource
from graphsim.ingest.numbers import NumberReader
from graphsim.ingest.opening.files import BAD_ROWS_PREFIX, some_of
from graphsim.ingest.people import BusiestUser, UsersClicks
from graphsim.ingest.privacy import PersonalRows, without_erased_rows
from graphsim.ingest.rows import BadRows, checked_edges
from graphsim.ingest.spill import Spill
from graphsim.ingest.times import Times
from graphsim.runtime import progress
from graphsim.text.tombstones import Tombstones
from graphsim.text.words import with_noun

log = logging.getLogger(__name__)

PREVIEW_ROWS = 5
_RECORDS_AT_ONCE = 2000


@dataclass(frozen=True)
class LogPlan:
    """The settings for checking a load's rows and summing them."""

    kind: Kind
    cleaning: CleaningPlan
    decimal: str | None
    window: str | None
    """How long a row counts from its own date, as in "30d". None where dates do not matter."""
    date_order: DateOrder | None
    skip_bad: bool
    bad_rows: str | None
    dry_run: bool
    repeats: str = "sum"
    drop_personal: bool = False
    reads_times: bool = False
    """The rows are users' items, and have a column that says when each was chosen."""


@dataclass
class Log:
    kind: Kind
    scratch: Path
    edges: Spill
    bad: BadRows
    window: Window | None = None
    personal: PersonalRows = field(default_factory=PersonalRows)
    times: Times | None = None
    """It reads the rows' times where no window does."""
    rows: int = 0
    untimed_rows: int = 0
    preview: list[dict[str, object]] = field(default_factory=list)
    has_impressions: bool = True
    has_rates: bool = True
    """These two say whether every clicked row has impressions, and a rate."""
    pairs: int = 0
    """This and the next five fields are counted while `tables` is read."""
    has_times: bool = False
    """Some edge has a time."""
    total_weight: float = 0.0
    nodes: Counter[str] = field(default_factory=Counter)
    clicked_pairs: int = 0
    unshown_pairs: int = 0
    """The pairs that were clicked, but have no impression."""
    summed_ratings: int = 0
    left_out: Counter[str] = field(default_factory=Counter)
    """What cleaning the whole load left out, by reason. Each source has its own tally."""
    by_user: UsersClicks = field(init=False)
    """The clicks of the rows that have a user."""
    by_day: Spill = field(init=False)
    days: set[date] = field(default_factory=set)
    """These two fields are filled only if there is a window."""
    library: Library | None = None
    """The records of the literature exports among the files."""
    linked: Linked | None = None
    matched: Counter[str] = field(default_factory=Counter)
    record_keys: pl.Series = field(default_factory=lambda: pl.Series("key", dtype=pl.String))
    """`link` sets these three: all the graph's exports, and this load's matches and papers."""

    def __post_init__(self) -> None:
        self.by_user = UsersClicks(self.scratch)
        self.by_day = Spill(self.scratch, ["source", "target", "day"])

    @property
    def shown_order(self) -> DateOrder | None:
        """The order of day and month, where a file's dates proved it."""
        dates = self.window or self.times
        return dates.shown_order if dates else None

    @property
    def has_rows(self) -> bool:
        return bool(self.rows or len(self.record_keys))

    def link(self, earlier: Iterable[Library] = (), taken_keys: Iterable[str] = ()) -> None:
        """Make the edges of the load's exports, whose references may lead to `earlier` records."""
        assert self.library
        before = Library.joined(earlier)
        matches = match(Library.joined([before, self.library]), taken_keys)
        own = matches.references.filter(pl.col("record") >= len(before.records))
        self.linked, self.matched = matches.linked, Counter(dict(own.group_by("how").len().rows()))
        keys = matches.record_keys[len(before.records) :].unique()
        self.record_keys = keys.filter(keys.is_in(self.linked.details["key"].implode()))
        self.edges, self.rows, self.preview = Spill(self.scratch, ["source", "target"]), 0, []
        pairs = pl.concat(
            [own.sort("record", "target").select("source", "target"), self.library.links]
        )
        self.add(pairs.with_columns(weight=1.0))

    @cached_property
    def busiest_user(self) -> BusiestUser | None:
        if self.by_user.is_empty:
            return None
        all_clicks = self.total_weight or sum(float(part["weight"].sum()) for part in self.edges)
        return self.by_user.busiest(all_clicks)

    def tables(self) -> Iterator[tuple[str, pl.DataFrame]]:
        """Yield tables named "edges", "sources" and "targets", each in key order."""
        self.pairs = self.clicked_pairs = self.unshown_pairs = 0
        self.total_weight, self.nodes = 0.0, Counter()
        sources = Spill(self.scratch, ["key"])
        targets = Spill(self.scratch, ["key"]) if self.kind.two_sided else sources
        sources.add(self.record_keys.to_frame())
        for part in self.edges:
            self.pairs += len(part)
            self.has_times |= "time" in part.columns and part["time"].count() > 0
            self.total_weight += float(part["weight"].sum())
            clicked = part.filter(pl.col("weight") > 0)
            self.clicked_pairs += len(clicked)
            if self.has_impressions and "impressions" in part.columns:
                views = pl.sum_horizontal(pl.col("^(impressions|rate_views)$"))
                self.unshown_pairs += len(clicked.filter(views == 0))
            sources.add(part.select(key=pl.col("source").unique()))
            targets.add(part.select(key=pl.col("target").unique()))
            yield "edges", part
        for step, side, keys in zip(
            ("sources", "targets"), dict.fromkeys(self.kind.sides), (sources, targets), strict=False
        ):
            for part in keys:
                self.nodes[side] += len(part)
                yield step, part

    def usable(self, table: pl.DataFrame) -> pl.DataFrame:
        """Drop the columns of sums that some clicked rows lack, since those sums would mislead."""
        if not self.has_impressions:
            table = table.drop("impressions", strict=False)
        return table if self.has_rates else table.drop("rate_clicks", "rate_views", strict=False)

    def has_any_target(self, keys: pl.Series) -> bool:
        roles = ["target"] if self.kind.two_sided else ["source", "target"]
        ends = (part[end] for part in self.edges for end in roles)
        return any(end.is_in(keys.implode()).any() for end in chain([self.record_keys], ends))

    def remarks(self, is_whole_graph: bool) -> list[str]:
        """Return warnings about the load's totals. `tables` must have been read."""
        remarks = self.personal.remarks()
        if self.summed_ratings == self.rows > self.pairs and not self.left_out:
            remarks.append(repeated_ratings(self.rows - self.pairs))
        if self.times and self.untimed_rows:
            remarks.append(self.times.remark(self.untimed_rows))
        if self.unshown_pairs:
            remarks.append(
                f"Clicked pairs with no impression: {self.unshown_pairs:,} of "
                f"{self.clicked_pairs:,}. Where that is most of a graph, every pair weighs its "
                "share of the query's clicks; otherwise these have the rate 1"
            )
        if (user := self.busiest_user) and user.dominates:
            remarks.append(user.note())
        queries, documents = self.nodes["queries"], self.nodes["results"]
        has_one_each = self.pairs == queries > documents
        if is_whole_graph and (has_one_each or 0 < documents <= min(3, queries / 10)):
            remarks.append(
                f"Too few results to rank rewrites by: {queries:,} queries lead to "
                f"{with_noun(documents, 'result')}, and those that share one can only tie. "
                "More clicks or finer results, such as URLs or products, would help"
            )
        return remarks

    def add(self, edges: pl.DataFrame) -> None:
        def complete(column: str) -> bool:
            clicked = edges.filter(pl.col("weight") > 0)
            return not len(edges) or (column in edges.columns and not clicked[column].has_nulls())

        if "user" in edges.columns:
            clicks = edges.filter(pl.col("user").is_not_null(), pl.col("weight") > 0)
            self.by_user.add(clicks.select("user", "source", "target", "^day$", "weight"))
            edges = edges.drop("user")
        if self.window:
            self.days.update(edges["day"].unique())
            self.by_day.add(edges)
            edges = edges.drop("day")
        self.rows += len(edges)
        if "time" in edges.columns:
            self.untimed_rows += edges["time"].null_count()
        self.preview += _as_previewed(edges[: PREVIEW_ROWS - len(self.preview)])
        self.has_impressions &= complete("impressions")
        self.has_rates &= complete("rate_views")
        self.edges.add(edges)


def _as_previewed(edges: pl.DataFrame) -> list[dict[str, object]]:
    """Spell the times out, so that the user can check how the dates were read."""
    rows = edges.select(pl.exclude("^rate_.*$")).to_dicts()
    for row in rows:
        if row.get("time"):
            row["time"] = datetime.fromtimestamp(row["time"], UTC).isoformat()
    return rows


def read_log(
    sources: list[tuple[Source, int]],
    plan: LogPlan,
    scratch: Path,
    erased: Tombstones | None = None,
) -> Log:
    """Read and sum the sources. Each comes with how often its content was loaded before."""
    usual_path = f"{BAD_ROWS_PREFIX}{sources[0][0].digest[:8]}.jsonl"
    path = Path(plan.bad_rows or usual_path) if plan.skip_bad or plan.bad_rows else None
    summed = Log(
        plan.kind,
        scratch,
        Spill(scratch, ["source", "target"], plan.repeats),
        BadRows(path, save=not plan.dry_run),
        Window(plan.window, plan.date_order) if plan.window else None,
        PersonalRows(are_dropped=plan.drop_personal),
        Times(plan.date_order) if plan.reads_times and not plan.window else None,
    )
    with closing(summed.bad):
        for source, repeat in sources:
            _read_source(source, repeat, plan, summed, erased)
    if summed.library:
        links = [part.select("source", "target") for part in summed.edges]
        summed.library = summed.library._replace(links=pl.concat([summed.library.links, *links]))
        summed.link()
    mapped = {role for source, _ in sources for role in source.mapping}
    if ("impressions" in mapped and not summed.has_impressions) or (
        mapped & {"rate", "ctr", "position"} and not summed.has_rates
    ):
        log.warning("Some clicked rows lack impressions, a position or a rate, so none is used")
    if clean := cleaning(summed.edges, plan.cleaning, summed.left_out):
        summed.edges = summed.edges.mapped(clean)
        summed.by_user, summed.by_day = summed.by_user.mapped(clean), summed.by_day.mapped(clean)
    for reason, count in summed.left_out.items():
        log.warning("Left out %s: %s", reason, f"{count:,}")
    return summed


def repeated_ratings(count: int) -> str:
    return (
        f"Repeated ratings, by one user of one item, are added up: {count:,}. "
        "--repeats last or --repeats max keeps one of them"
    )


def _read_source(
    source: Source, repeat: int, plan: LogPlan, summed: Log, erased: Tombstones | None
) -> None:
    log.info("%s (%s): %s", source.name, source.format, _reading(source, plan.kind))
    for assumption in source.assumed:
        log.warning("%s: %s", source.name, assumption)
    if isinstance(source, ExportSource):
        _read_records(source, summed)
    else:
        _read_rows(source, repeat, plan, summed, erased)
    for reason, count in source.tally.left_out.items():
        log.warning("%s: left out %s: %s", source.name, reason, f"{count:,}")
    for remark in source.tally.remarks():
        log.warning("%s: %s", source.name, remark)


def _read_records(source: ExportSource, summed: Log) -> None:
    parts = [summed.library or Library()]
    with progress.step("Reading records") as advance:
        for block in source.blocks(0):
            for some in block.iter_slices(_RECORDS_AT_ONCE):
                library, bad_rows = source.parsed(some)
                summed.bad.report(source.name, bad_rows)
                parts.append(library)
                advance(len(some))
    summed.library = Library.joined(parts)


def _read_rows(
    source: Source, repeat: int, plan: LogPlan, summed: Log, erased: Tombstones | None
) -> None:
    kind, rows_before = plan.kind, summed.rows
    whole_counts = kind is not Kind.ITEMS
    numbers = NumberReader(source.name, plan.decimal, source.table.delimiter, whole_counts)
    dates = summed.window or summed.times
    blocks = dates.blocks(source, repeat) if dates else source.blocks(repeat)
    with progress.step("Reading rows") as advance:
        for block in blocks:
            block = without_erased_rows(source, block, erased)
            edges = checked_edges(source, block, kind, numbers, summed.bad)
            summed.add(summed.personal.screened(edges) if kind is Kind.CLICKS else edges)
            advance(len(block))
    if source.holds_ratings and plan.repeats == "sum":
        summed.summed_ratings += summed.rows - rows_before


def _reading(source: Source, kind: Kind) -> str:
    if not source.mapping:
        return "no rows"
    parts = [", ".join(f"{role} = {column}" for role, column in source.mapping.items())]
    if kind.two_sided and not {"weight", "event", "rate", "ctr"} & set(source.mapping):
        parts.append("each row counts once")
    if source.unread:
        parts.append(f"not read: {some_of(source.unread)}")
    return "; ".join(parts)
