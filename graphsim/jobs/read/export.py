"""Stream a stored result into a file."""

import logging
import os
import shutil
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from itertools import islice
from pathlib import Path
from typing import IO

import polars as pl

from graphsim.arguments.parameters import FilePath
from graphsim.errors import GraphsimError, UsageError
from graphsim.export import formats
from graphsim.export.guard import check_replacement
from graphsim.export.options import RULES_PER_SET, ExportOptions
from graphsim.export.rules import RuleFormat
from graphsim.export.writers import EDGES, Tables, write_table
from graphsim.ingest.side_files import read_stop_words
from graphsim.jobs.read.stored import check_all_lists, warn_if_stale
from graphsim.jobs.read.withholding import Withholding
from graphsim.measures.defaults import REWRITER
from graphsim.runtime import progress
from graphsim.store import catalog
from graphsim.store.catalog import ResultRecord
from graphsim.store.database import Database
from graphsim.store.decisions import DecisionStore, decisions_for
from graphsim.store.lists import Lists
from graphsim.store.result_choice import check_not_replaced, finished_result
from graphsim.store.traffic import by_traffic

log = logging.getLogger(__name__)

Check = Callable[[Path, Path], None]
"""A check gets a path and the finished file that is to replace it, and may refuse by raising."""


def export(
    database: Database,
    graph: str,
    output: FilePath | IO[bytes],
    name: str | None,
    side: str | None,
    options: ExportOptions,
) -> int:
    """Returns the number of edges written."""
    if options.max_change is not None and not _is_replaceable(output):
        raise UsageError(
            "--max-change compares the export with the file that it replaces, and a stream "
            "replaces none. Name a file with --output."
        )
    record = catalog.graph(database, graph)
    result = finished_result(database, record, name, side)
    formats.check_format(result.name, result.shape, options)
    check_all_lists(database, record, result)
    warn_if_stale(record, result)
    stop_words = frozenset() if options.stop_words is None else read_stop_words(options.stop_words)
    rule_format = formats.rule_format(result.shape, options, stop_words)
    if rule_format and result.side == "queries":
        _warn_if_unfit_to_ship(database, result)
    lists, limit = Lists.of(database, record, result), options.most_lists
    order = _by_importance(lists, result) if limit else None
    withholding = Withholding(database, result)

    def check(old: Path, new: Path) -> None:
        check_replacement(old, new, not written, options)

    with opened(output, check) as file, progress.step("Exporting") as advance:
        tables = withholding.from_lists(_counted(lists.stream(order), advance))
        if rule_format:
            written = _write_rules(rule_format, tables, options, file)
        else:
            tables = _first_lists(tables, limit) if limit else tables
            written = write_table(options.format, EDGES, tables, file)
        withholding.warn()
        check_not_replaced(database, result)
    return written


def _warn_if_unfit_to_ship(database: Database, result: ResultRecord) -> None:
    holds_boosts = formats.holds_boosts(result.shape)
    # Boosts stand in for the engine's first page, so their lists are meant to be full.
    if not (holds_boosts or result.shape.is_selective):
        log.warning(
            "%s is not cut: it lists the nearest queries however poor they are. For synonyms to "
            "ship, run 'graphsim compute %s' and export with --measure %s.",
            result.name,
            REWRITER.name,
            REWRITER.name,
        )
    decisions = DecisionStore(result.graph).current(database.read, result.target_side)
    if decisions.by_pair and not result.shape.takes_decisions:
        rewriter = f"Compute it with --rewrites, or export {REWRITER.name}"
        cure = "Compute and export boosts" if holds_boosts else rewriter
        log.warning("%s ignores your blocks and pins. %s.", result.name, cure)


def _by_importance(lists: Lists, result: ResultRecord) -> pl.Series:
    """Return the queries that have a pin, and then the others by their traffic."""
    keys = by_traffic(lists.database, lists.side).select("key")
    decisions = decisions_for(lists.database, result)
    if pinned := [query for query, _ in decisions.by_pair if query and decisions.pins(query)]:
        keys = keys.sort(~pl.col("key").is_in(pinned), maintain_order=True)
    return keys["key"]


def _counted(tables: Tables, count: progress.Advance) -> Iterator[pl.DataFrame]:
    for table in tables:
        count(len(table))
        yield table


def _first_lists(tables: Tables, limit: int) -> Iterator[pl.DataFrame]:
    for table in tables:
        sources = table["source"].unique(maintain_order=True)[:limit]
        yield table.filter(pl.col("source").is_in(sources.implode()))
        limit -= len(sources)
        if not limit:
            return


def _write_rules(
    format: RuleFormat, tables: Tables, options: ExportOptions, file: IO[bytes]
) -> int:
    rules = format.loadable(tables)
    format.write(islice(rules, options.most_lists), file)
    written = format.pairs
    for flaw, count in format.left_out.most_common():
        log.warning("Pairs left out, since a key has %s: %s", flaw, f"{count:,}")
    if options.format == "elasticsearch" and not options.limit and next(rules, None):
        log.warning(
            "Kept the %s rules with the most traffic, which is all that a set takes. "
            "--format solr writes every rule.",
            f"{RULES_PER_SET:,}",
        )
    return written


def _is_replaceable(output: FilePath | IO[bytes]) -> bool:
    """A stream, a device or a pipe can only be written to."""
    if not isinstance(output, str | os.PathLike):
        return False
    return os.path.isfile(output) or not os.path.exists(output)  # noqa: PTH110, PTH113 (never raise)


def opened(
    output: FilePath | IO[bytes], check: Check | None = None
) -> AbstractContextManager[IO[bytes]]:
    if isinstance(output, str | os.PathLike):
        return replacing(Path(output), check)
    return nullcontext(output)


@contextmanager
def replacing(path: Path, check: Check | None = None) -> Iterator[IO[bytes]]:
    """Open a file that replaces `path`, or its link's target, only once it is complete."""
    try:
        if not _is_replaceable(path):
            with path.open("wb") as file:
                yield file
            return
        final = Path(os.path.realpath(path))
        partial = final.with_name(f".{final.name}.{uuid.uuid4().hex[:8]}")
        try:
            with partial.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())  # or a power cut could leave the new name on an empty file
            if check:
                check(path, partial)
            with suppress(FileNotFoundError):
                shutil.copymode(final, partial)
            partial.replace(final)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise GraphsimError(
            f"Cannot write {path}: {error.strerror}. Choose another path."
        ) from error
