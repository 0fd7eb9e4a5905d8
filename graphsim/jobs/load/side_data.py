"""Store and read a graph's titles, texts, classes and bid terms."""

import logging
import uuid
from dataclasses import replace

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.errors import InputError, UsageError
from graphsim.ingest.privacy import without_erased_keys
from graphsim.ingest.rows import query_keys
from graphsim.ingest.side_files import one_row_per_key
from graphsim.jobs.load.pending import finish_pending_work
from graphsim.store import catalog, edges, journal, keys
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database
from graphsim.store.layout import Side
from graphsim.store.lease import Lease
from graphsim.text.tombstones import Tombstones

log = logging.getLogger(__name__)

TEXT_REVISIONS_PER_LOAD = 2
"""A graph's `text_revision` rises before its titles are written, and again after."""


def write_titles(
    lease: Lease,
    record: GraphRecord,
    table: pl.DataFrame,
    side: str | None = None,
    keys_are_sure: bool = False,
    add_new: bool = False,
) -> int:
    """Set the table's titles, texts and classes, and return the number of nodes that were set.

    The default side is the documents, papers or items. A new key that has a text joins the graph,
    so that text-diffusion can place it. If all keys are new, the key column is taken to be wrong,
    unless `keys_are_sure`. With `add_new`, all keys join, and stay when they lose their edges.
    """
    if record.attachment:
        raise UsageError(
            "graphsim does not change your nodes. Pass --title or --text to 'graphsim attach'."
        )
    chosen = record.layout.side(side or record.layout.kind.sides[1])
    if chosen.name == "queries":
        table = one_row_per_key(table.with_columns(query_keys(pl.col("key"))))
        table = _without_erased(table, "key", record)
    is_known = pl.col("key").is_in(keys.known(lease.database, chosen, table["key"].to_list()))
    known = table.filter(is_known)
    new = table.filter(~is_known)
    if not add_new:
        new = new.drop_nulls("text") if "text" in table.columns else new.clear()
    if not len(known) and not (len(new) and keys_are_sure):
        raise InputError(
            f"No key in the side file is among the {chosen.name}. "
            "Use 'graphsim load titles' with --key or --side."
        )
    log_passed_over(chosen, len(table) - len(known) - len(new))
    has_news = changes_texts(table) or add_new
    if has_news:
        # First, so that a run that dies halfway leaves the results stale.
        lease.write(replace(record, text_revision=record.text_revision + 1).save())
    found = edges.set_properties(lease, chosen, known)
    if len(new):
        found += edges.set_properties(lease, chosen, new, create=True)
        log.info("Added %s that have no edge yet: %s", chosen.name, f"{len(new):,}")
    if add_new:
        keys.sweep(lease, chosen, "load/keep_nodes", "Marking the nodes to keep", table["key"])
    if has_news:
        # Again, for readers that hold no lease and may have copied half of the titles.
        finished = record.text_revision + TEXT_REVISIONS_PER_LOAD
        lease.write(replace(record, text_revision=finished).save())
    return found


def changes_texts(titles: pl.DataFrame) -> bool:
    return "title" in titles.columns or "text" in titles.columns


def log_passed_over(side: Side, unknown: int) -> None:
    if unknown:
        log.info(
            "Passed over keys that are not among the %s: %s. To add them, use 'graphsim load "
            "titles' with --add-new",
            side.name,
            f"{unknown:,}",
        )


def load_titles(
    database: Database,
    graph: str,
    table: pl.DataFrame,
    side: str | None,
    keys_are_sure: bool,
    add_new: bool,
) -> int:
    catalog.graph(database, graph)
    with Lease(database, graph) as lease:
        record = finish_pending_work(lease, catalog.graph(database, graph))
        return write_titles(lease, record, table, side, keys_are_sure, add_new)


def replace_bid_terms(database: Database, graph: str, terms: pl.Series | None) -> None:
    """Replace the graph's bid terms in one step. None removes them."""
    check_takes_bids(catalog.graph(database, graph))
    with Lease(database, graph) as lease:
        record = finish_pending_work(lease, catalog.graph(database, graph))
        record = with_bid_terms(lease, record, terms)
        lease.write(record.save())
        journal.trim(lease, record)


def check_takes_bids(record: GraphRecord) -> None:
    if record.kind != Kind.CLICKS:
        raise UsageError(
            f"Bid terms go with a click graph, and {record.graph!r} is none. Check --graph."
        )


def with_bid_terms(lease: Lease, record: GraphRecord, terms: pl.Series | None) -> GraphRecord:
    """Journal the terms, if they are new. They take effect when the returned record is saved."""
    if terms is None:
        return replace(record, bid_terms=None)
    terms = _without_erased(terms.to_frame("term"), "term", record)["term"]
    stored = bid_terms(lease.database, record)
    if stored is not None and stored.equals(terms):
        return record
    return stage_bid_terms(journal.writer(lease), record, terms)


def stage_bid_terms(batches: journal.Writer, record: GraphRecord, terms: pl.Series) -> GraphRecord:
    owner = uuid.uuid4().hex
    batches.add(owner, "bids", terms.to_frame("term"))
    return replace(record, bid_terms=owner)


def bid_terms(database: Database, record: GraphRecord) -> pl.Series | None:
    if record.bid_terms is None:
        return None
    tables = journal.Journal(database, record.graph, record.bid_terms).tables("bids")
    return pl.concat([pl.DataFrame(schema={"term": pl.String}), *tables])["term"]


def _without_erased(table: pl.DataFrame, column: str, record: GraphRecord) -> pl.DataFrame:
    kept = without_erased_keys(table, column, Tombstones.from_json(record.tombstones))
    if left_out := len(table) - len(kept):
        log.warning("Left out rows of erased queries: %s", f"{left_out:,}")
    return kept
