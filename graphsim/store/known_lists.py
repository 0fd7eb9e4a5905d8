"""A result's stored lists as arrays, so that fresh ones can be compared without the database."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from graphsim import progress
from graphsim.engines.plan import in_order
from graphsim.graph import Array, TopK, positions
from graphsim.store.keys import pages as pages_of_keys
from graphsim.store.lists import Lists

BYTES_PER_SLOT = 12
_UNKNOWN_NODE = -1
_LISTS_AT_ONCE = 40_000


@dataclass(frozen=True)
class KnownLists:
    keys: pl.Series
    lists: TopK
    """A row per key. A score of NaN marks a list that no fresh one can equal."""

    @classmethod
    def empty(cls, keys: pl.Series, k: int) -> Self:
        return cls(keys, TopK.empty(np.arange(len(keys), dtype=np.int32), k))

    @classmethod
    def read_all(cls, stored: Lists, k: int) -> Self:
        pages = pages_of_keys(stored.database, stored.side)
        keys = pl.concat(pl.Series(page, dtype=pl.String, strict=False) for page in pages)
        return cls.read(stored, keys, k, np.arange(len(keys)))

    @classmethod
    def read(cls, stored: Lists, keys: pl.Series, k: int, sources: Array) -> Self:
        known, wanted = cls.empty(keys, k), keys.gather(sources)
        pages = (
            wanted[low : low + _LISTS_AT_ONCE] for low in range(0, len(wanted), _LISTS_AT_ONCE)
        )
        with progress.step("Reading stored lists") as advance:
            for edges in in_order(stored.read, pages):
                known._fill(edges)
                advance(len(edges))
        return known

    def _fill(self, edges: pl.DataFrame) -> None:
        """A list that is too long, or that someone has edited out of order, is marked."""
        edges = edges.sort("source", "rank").with_columns(
            place=pl.int_range(1, pl.len() + 1).over("source")
        )
        rows = positions(self.keys, edges["source"]).to_numpy()
        targets = positions(self.keys, edges["target"]).fill_null(_UNKNOWN_NODE).to_numpy()
        is_sound = (
            (edges["rank"] == edges["place"])
            & (edges["rank"] <= self.lists.scores.shape[1])
            & (edges["score"] > 0)
        )
        sound = is_sound.fill_null(False).to_numpy()
        slots = rows[sound], edges["place"].to_numpy()[sound] - 1
        self.lists.targets[slots] = targets[sound]
        self.lists.scores[slots] = edges["score"].to_numpy()[sound]
        self.lists.scores[rows[~sound], 0] = np.nan

    def on(self, keys: pl.Series, k: int) -> Self:
        """Renumbered for other nodes, and for another length."""
        moved = self.empty(keys, k)
        numbers = positions(keys, self.keys).fill_null(_UNKNOWN_NODE).to_numpy()
        staying = self.lists[np.flatnonzero(numbers != _UNKNOWN_NODE)]
        rows, width = numbers[staying.sources], min(k, staying.scores.shape[1])
        renumbered = np.append(numbers, np.int32(_UNKNOWN_NODE))  # index -1 stays unknown
        moved.lists.targets[rows, :width] = renumbered[staying.targets[:, :width]]
        moved.lists.scores[rows, :width] = staying.scores[:, :width]
        moved.lists.scores[rows[staying.scores[:, width:].any(axis=1)], 0] = np.nan
        return moved

    def listed_beyond(self, keys: pl.Series) -> pl.Series:
        """The nodes that have a list, and are not among these."""
        listed = self.keys.filter(self.lists.scores[:, 0] != 0)
        return listed.filter(positions(keys, listed).is_null())

    def put(self, block: TopK) -> None:
        self.lists.targets[block.sources] = block.targets
        self.lists.scores[block.sources] = block.scores

    @property
    def memory(self) -> int:
        return BYTES_PER_SLOT * self.lists.scores.size + 32 * len(self.keys)
