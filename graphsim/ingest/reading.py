"""Read a load's files to the end, into a `Log`."""

import logging
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.ingest.cleaning import CleaningPlan, cleaning
from graphsim.ingest.dates import DateOrder
from graphsim.ingest.days import Window
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.literature.library import Library
from graphsim.ingest.literature.source import ExportSource
from graphsim.ingest.log import Log
from graphsim.ingest.numbers import NumberReader
from graphsim.ingest.opening.files import BAD_ROWS_PREFIX, some_of
from graphsim.ingest.privacy import PersonalRows, without_erased_rows
from graphsim.ingest.rows import BadRows, checked_edges
from graphsim.ingest.spill import Spill
from graphsim.ingest.times import Times
from graphsim.runtime import progress
from graphsim.text.tombstones import Tombstones

log = logging.getLogger(__name__)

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
