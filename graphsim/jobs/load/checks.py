"""Check a load against the stored graph, before its first write."""

import json

import polars as pl

from graphsim.errors import InputError, TooLargeError
from graphsim.ingest.layouts.baskets import BasketSource
from graphsim.ingest.layouts.filters import unfiltered
from graphsim.ingest.layouts.mapped import BY_CAMPAIGN
from graphsim.ingest.layouts.source import FORMER_KEYS, Source
from graphsim.ingest.log import Log, repeated_ratings
from graphsim.ingest.options import ItemOptions, LoadOptions
from graphsim.store import catalog, edges, keys
from graphsim.store.catalog import READER, GraphRecord, LoadRecord
from graphsim.store.database import Database


class StoredGraph:
    """The graph that a load adds to. It is empty for a new graph, a dry run and --replace."""

    def __init__(self, database: Database | None, record: GraphRecord, is_kept: bool) -> None:
        self.record = record
        self._database = database if is_kept and record.revision else None

    @property
    def is_empty(self) -> bool:
        return self._database is None

    def known(self, role: str, wanted: pl.Series) -> list[str]:
        side = self.record.layout.sides[0 if role == "source" else -1]
        return keys.known(self._database, side, wanted.to_list()) if self._database else []

    def loads(self) -> list[LoadRecord]:
        return catalog.present_loads(self._database, self.record.graph) if self._database else []

    def basket_sizes(self, users: pl.Series | None) -> pl.DataFrame:
        """Return the stored number of items, as `source` and `stored`, of some users or of all."""
        table = pl.DataFrame(schema={"source": pl.String, "stored": pl.Float64})
        if not self._database:
            return table
        side = self.record.layout.sources
        for page in keys.pages(self._database, side) if users is None else [users.to_list()]:
            sizes = {"source": page, "stored": keys.degrees(self._database, side, page)}
            table = pl.concat([table, pl.DataFrame(sizes, table.schema, strict=False)])
        return table

    def item_count(self) -> int:
        query = self.record.layout.sides[-1].statement("pull/count")
        return self._database.read_one(query)["nodes"] if self._database else 0

    def repeats_in(self, rows: Log) -> int:
        """Count the load's pairs that are stored already."""
        if not self._database:
            return 0
        side = self.record.layout.sources
        return sum(edges.count_stored(self._database, side, part) for part in rows.edges)


def keeps_bare_ad_groups(stored: StoredGraph, sources: list[Source], may_keep: bool) -> bool:
    """Raise if new keys would split stored nodes. Return True if ignoring campaigns avoids that."""
    changed = pl.concat([FORMER_KEYS.to_frame(), *(s.tally.former_keys for s in sources)]).unique()
    for (role, rule), pairs in changed.sort("former").group_by("role", "rule", maintain_order=True):
        if not (found := stored.known(role, pairs["former"].unique(maintain_order=True))):
            continue
        new_key = pairs.filter(former=found[0])["key"][0]
        is_unambiguous = pairs["former"].is_unique().all() and not stored.known(role, pairs["key"])
        if rule == BY_CAMPAIGN and may_keep and is_unambiguous:
            return True
        advice = "pass --campaign none" if rule == BY_CAMPAIGN else f"leave out {rule}"
        raise InputError(
            f"The graph {stored.record.graph!r} has the key {found[0]!r}, which these files give "
            f"as {new_key!r}, so it would split in two. Load all its files again with --replace, "
            f"or {advice} to keep its keys. Nothing was written."
        )
    return False


def keeps_numbered_baskets(stored: StoredGraph, options: LoadOptions) -> bool:
    """Return whether the graph's earlier loads took the first field of a basket for no key."""
    if not (isinstance(options, ItemOptions) and options.baskets and options.source == "1"):
        return False
    for load in stored.loads():
        source = json.loads(load.options or "{}").get("source")
        if source == "line" or (source == "1" and load.reader < 5):
            return True
    return False


def check_titles(stored: StoredGraph, rows: Log | None, titles: pl.DataFrame, path: str) -> None:
    is_in_files = rows and rows.has_any_target(titles["key"])
    if not is_in_files and not stored.known("target", titles["key"]):
        raise InputError(
            f"No key in {path} is among the {stored.record.layout.sides[-1].name}, so nothing was "
            "written. Leave out --titles, and use 'graphsim load titles' with --key or --side."
        )


def check_item_pairs(stored: StoredGraph, rows: Log | None, options: ItemOptions) -> None:
    """Refuse an item graph that grows by too many pairs. A basket of n items has n(n − 1)/2."""
    is_kept = stored.record.co_occurs_revision is not None
    if options.links or not (is_kept or options.co_occurs):
        return
    sizes = [pl.DataFrame(schema={"source": pl.String, "added": pl.Float64})]
    items = pl.Series(dtype=pl.String)
    for part in rows.edges if rows else ():
        chosen = part.filter(pl.col("weight") > 0)
        sizes.append(chosen.group_by("source").agg(added=pl.len().cast(pl.Float64)))
        items = pl.concat([items, chosen["target"]]).unique()
    added = pl.concat(sizes)
    before = stored.basket_sizes(added["source"] if is_kept else None)
    baskets = added.join(before, "source", "full", coalesce=True).fill_null(0)
    baskets = baskets.with_columns(size=pl.col("stored") + pl.col("added"))
    pairs = _pairs(baskets["size"]) - (_pairs(baskets["stored"]) if is_kept else 0)
    if pairs > options.max_pairs:
        pairs = min(pairs, _pairs(pl.Series([float(len(items) + stored.item_count())])))
    if pairs > options.max_pairs:
        largest = baskets.sort("size", "source").row(-1, named=True)
        again = " with all files and --replace," if largest["stored"] > largest["added"] else ""
        raise TooLargeError(
            f"The item graph would gain up to {pairs:,} CO_OCCURS edges, and the limit is "
            f"{options.max_pairs:,}. The largest basket, {largest['source']!r}, has "
            f"{largest['size']:,.0f} items; a bot, or a file with no line breaks, looks like that. "
            f"Leave such baskets out,{again} as in --max-basket 500, or raise --max-pairs. "
            "Nothing was written."
        )


def _pairs(sizes: pl.Series) -> int:
    return int((sizes * (sizes - 1) / 2).sum())


def remarks_on(
    stored: StoredGraph, sources: list[Source], rows: Log | None, options: LoadOptions
) -> list[str]:
    loads = stored.loads()
    digests = {digest for load in loads for digest in load.digests}
    filtered = set(map(unfiltered, digests)) - digests
    remarks = [
        f"{source.name} was loaded with another --where before; rows that both keep count twice"
        for source in sources
        if source.digest not in digests and unfiltered(source.digest) in filtered
    ]
    if options.stores_times and not options.force:
        untimed = digests - {digest for load in loads if load.has_times for digest in load.digests}
        remarks += [
            f"{source.name} is in the graph already, without times. To store them, take it back "
            "with 'graphsim unload' and load it again, or load all files with --replace"
            for source in sources
            if source.digest in untimed
        ]
    oldest = min((load.reader for load in loads), default=READER)
    if misread := [source.name for source in sources if source.was_misread_by(oldest)]:
        remarks.append(
            f"An earlier graphsim filled this graph, and it read files like {misread[0]} wrongly. "
            "If it was given any, load all files again with --replace"
        )
    if not rows:
        return remarks
    record = stored.record
    has_less = record.has_rates > rows.has_rates or record.has_impressions > rows.has_impressions
    if loads and has_less:
        remarks.append(
            "These files lack impressions or rates, so the whole graph now goes without them. "
            "'graphsim unload' undoes that"
        )
    if record.next_expiry and loads and not options.keep:
        remarks.append("Other loads of this graph expire. Without --keep, this one never does")
    if loads and any(isinstance(source, BasketSource) and source.is_keyed for source in sources):
        users = pl.concat(part["source"].unique() for part in rows.edges) if rows.rows else None
        if users is not None and (known := stored.known("source", users)):
            remarks.append(
                f"Users that were in the graph already, and now get more items: {len(known):,}. If "
                "the first field only numbers the lines, unload this, and pass --source line"
            )
    if rows.summed_ratings and (repeats := stored.repeats_in(rows)):
        remarks.append(f"{repeated_ratings(repeats)}. These repeat earlier loads")
    return remarks
