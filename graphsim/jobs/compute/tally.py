"""Count the lists whose members a run changes, and keep the busiest as examples."""

import threading

import numpy as np
import polars as pl

from graphsim.domain.decisions import PIN, Decisions
from graphsim.graph.keys import sorted_positions
from graphsim.graph.matrices import Array
from graphsim.summaries import ListChange
from graphsim.text.personal import is_personal

EXAMPLES = 10
"""So many lists are kept as examples, each with so many members that came and that went."""
_PAIR = ["source", "target"]


class Tally:
    """It sees lists as readers do, so a member that is blocked or pinned neither comes nor goes."""

    def __init__(self, keys: pl.Series, traffic: Array, decisions: Decisions, length: int) -> None:
        self._keys, self._traffic, self._length = keys, pl.Series(traffic), length
        rows = [(one.query, one.rewrite, one.verdict) for one in decisions.by_pair.values()]
        schema = dict.fromkeys([*_PAIR, "verdict"], pl.String)
        self._decided = pl.DataFrame(rows, schema, orient="row")
        self._barred = self._decided.filter(pl.col("source").is_null())["target"].implode()
        pins = self._decided.filter(~pl.col("target").is_in(self._barred), verdict=PIN)
        self._pins = pins.group_by("source").len("pins")
        self._counting = threading.Lock()
        self.changed = self.appeared = self.vanished = 0
        self.traffic = 0.0
        self.busiest: list[ListChange] = []

    def add(self, stored: pl.DataFrame, fresh: pl.DataFrame) -> None:
        """Count some lists, given as they were computed before and now. Threads may call this."""
        had, has = stored["source"].unique(), fresh["source"].unique()
        stayed = int(had.is_in(has.implode()).sum())
        before, after = self._undecided(stored), self._undecided(fresh)
        came = after.join(before, on=_PAIR, how="anti").with_columns(came=True)
        went = before.join(after, on=_PAIR, how="anti").with_columns(came=False)
        moves = pl.concat([came, went])
        sources = moves["source"].unique()
        traffic = self._traffic.gather(sorted_positions(self._keys, sources)).fill_null(0)
        moves = moves.join(pl.DataFrame({"source": sources, "traffic": traffic}), on="source")
        with self._counting:
            self.changed += len(sources)
            self.appeared += len(has) - stayed
            self.vanished += len(had) - stayed
            self.traffic += float(np.sum(traffic.to_numpy()))
            self._keep_busiest(moves)

    def _undecided(self, edges: pl.DataFrame) -> pl.DataFrame:
        """Return the computed members that readers see, as `Decisions.applied_to` would."""
        edges = edges.select(*_PAIR, "rank")
        if not len(self._decided):
            return edges
        edges = edges.join(self._decided, on=_PAIR, how="anti")
        edges = edges.filter(~pl.col("target").is_in(self._barred))
        place = pl.col("rank").rank("ordinal").over("source")
        has_room = (place + pl.col("pins") <= self._length).fill_null(True)
        return edges.join(self._pins, on="source", how="left").filter(has_room).drop("pins")

    def _keep_busiest(self, moves: pl.DataFrame) -> None:
        if len(self.busiest) == EXAMPLES:  # which spares most keys the search for personal text
            last, traffic = self.busiest[-1], pl.col("traffic")
            wins_tie = (traffic == last.traffic) & (pl.col("source") < last.key)
            moves = moves.filter((traffic > last.traffic) | wins_tie)
        if not len(moves):
            return
        moves = moves.filter(~(is_personal(moves["source"]) | is_personal(moves["target"])))
        target, came = pl.col("target"), pl.col("came")
        lists = (
            moves.sort("rank", "target")
            .group_by("source", "traffic")
            .agg(came=target.filter(came).head(EXAMPLES), went=target.filter(~came).head(EXAMPLES))
            .sort("traffic", "source", descending=[True, False])
        )
        found = [*self.busiest, *(ListChange(*row) for row in lists.head(EXAMPLES).rows())]
        self.busiest = sorted(found, key=lambda change: (-change.traffic, change.key))[:EXAMPLES]
