"""A log holds the rows of a load's files, summed into one sorted table of edges."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import cached_property
from itertools import chain
from pathlib import Path

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.ingest.dates import DateOrder
from graphsim.ingest.days import Window
from graphsim.ingest.literature.library import Library
from graphsim.ingest.literature.matching import Linked, match
from graphsim.ingest.people import BusiestUser, UsersClicks
from graphsim.ingest.privacy import PersonalRows
from graphsim.ingest.rows import BadRows
from graphsim.ingest.spill import Spill
from graphsim.ingest.times import Times
from graphsim.text.words import with_noun

PREVIEW_ROWS = 5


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


def repeated_ratings(count: int) -> str:
    return (
        f"Repeated ratings, by one user of one item, are added up: {count:,}. "
        "--repeats last or --repeats max keeps one of them"
    )
