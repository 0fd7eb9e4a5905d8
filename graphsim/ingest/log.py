"""Read a load's files to the end, and sum them into one sorted table of edges."""

import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from graphsim import progress
from graphsim.ingest.cleaning import cleaned
from graphsim.ingest.files import BAD_ROWS_PREFIX
from graphsim.ingest.numbers import NumberReader
from graphsim.ingest.options import ClickOptions, LoadOptions
from graphsim.ingest.rows import BadRows, checked_edges
from graphsim.ingest.sources import Source
from graphsim.ingest.spill import Spill
from graphsim.kinds import Kind

log = logging.getLogger(__name__)

PREVIEW_ROWS = 5


@dataclass
class Log:
    kind: Kind
    scratch: Path
    edges: Spill
    bad: BadRows
    rows: int = 0
    preview: list[dict[str, object]] = field(default_factory=list)
    has_impressions: bool = True
    has_rates: bool = True
    """Whether every clicked row has them."""
    pairs: int = 0
    total_weight: float = 0.0
    nodes: Counter[str] = field(default_factory=Counter)
    """These three are counted while `tables` is read."""

    def tables(self) -> Iterator[tuple[str, pl.DataFrame]]:
        """Parts named "edges", "sources" and "targets", each in key order."""
        sources = Spill(self.scratch, ["key"])
        targets = Spill(self.scratch, ["key"]) if self.kind.two_sided else sources
        for part in self.edges:
            self.pairs += len(part)
            self.total_weight += float(part["weight"].sum())
            sources.add(part.select(key=pl.col("source").unique()))
            targets.add(part.select(key=pl.col("target").unique()))
            yield "edges", part
        for step, side, keys in zip(
            ("sources", "targets"), dict.fromkeys(self.kind.sides), (sources, targets), strict=False
        ):
            for part in keys:
                self.nodes[side] += len(part)
                yield step, part

    def add(self, edges: pl.DataFrame) -> None:
        def complete(column: str) -> bool:
            clicked = edges.filter(pl.col("weight") > 0)
            return not len(edges) or (column in edges.columns and not clicked[column].has_nulls())

        self.rows += len(edges)
        self.preview += (
            edges[: PREVIEW_ROWS - len(self.preview)].select(pl.exclude("^rate_.*$")).to_dicts()
        )
        self.has_impressions &= complete("impressions")
        self.has_rates &= complete("rate_views")
        self.edges.add(edges)


def read_log(sources: list[tuple[Source, int]], options: LoadOptions, scratch: Path) -> Log:
    """Each source comes with the number of times that its content was loaded before."""
    usual_path = f"{BAD_ROWS_PREFIX}{sources[0][0].digest[:8]}.jsonl"
    path = Path(options.bad_rows or usual_path) if options.skip_bad or options.bad_rows else None
    kind = options.kind
    result = Log(
        kind, scratch, Spill(scratch, ["source", "target"]), BadRows(path, not options.dry_run)
    )
    with closing(result.bad):
        for source, repeat in sources:
            mapping = ", ".join(f"{role} = {column}" for role, column in source.mapping.items())
            counted = "; each row counts once" * ("weight" not in source.mapping and kind.two_sided)
            log.info("%s (%s): %s%s", source.name, source.format, mapping or "no rows", counted)
            source.left_out.clear()
            numbers = NumberReader(
                source.name, options.decimal, source.delimiter, kind is not Kind.ITEMS
            )
            with progress.step("Reading rows") as advance:
                for block in source.blocks(repeat):
                    result.add(checked_edges(source.name, block, kind, numbers, result.bad))
                    advance(len(block))
            for reason, count in source.left_out.items():
                log.warning("%s: left out %s %s", source.name, f"{count:,}", reason)
    mapped = {role for source, _ in sources for role in source.mapping}
    if ("impressions" in mapped and not result.has_impressions) or (
        mapped & {"rate", "ctr", "position"} and not result.has_rates
    ):
        log.warning("Some clicked rows lack impressions, a position or a rate, so none is used")
    if isinstance(options, ClickOptions) and (options.merge_duplicates or options.min_clicks):
        result.edges = cleaned(result.edges, options, scratch)
    return result
