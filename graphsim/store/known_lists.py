"""Stored lists are held as arrays, so that fresh ones can be compared without the database."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
import polars as pl

from graphsim.engines.plan import blocks
from graphsim.graph.keys import numbers_in, positions, sorted_positions
from graphsim.graph.matrices import Array
from graphsim.graph.top_k import TopK
from graphsim.runtime import progress
from graphsim.runtime.threads import in_order
from graphsim.store.batches import slices
from graphsim.store.database import Database
from graphsim.store.keys import pages as pages_of_keys
from graphsim.store.layout import Side
from graphsim.store.lists import Lists

_UNKNOWN_NODE = -1
_SLOTS_AT_ONCE = 80_000  # as rows of keys, edges take many times the room that they do as slots


def stored_block(
    stored: Lists, keys: pl.Series, other_keys: pl.Series | None, k: int, sources: Array
) -> TopK:
    """Read some nodes' lists, and number their ends by the sorted keys.

    A list that is too long, or that someone has edited out of order, starts with a score of NaN.
    """
    member_keys = keys if other_keys is None else other_keys
    parts = slices(sources, max(_SLOTS_AT_ONCE // k, 1))
    return TopK.joined([_stored_part(stored, keys, member_keys, k, part) for part in parts])


def _stored_part(
    stored: Lists, keys: pl.Series, member_keys: pl.Series, k: int, sources: Array
) -> TopK:
    block, source_keys = TopK.empty(sources, k), keys.gather(sources)
    edges = stored.read_computed(source_keys).sort("source", "rank")
    place = pl.int_range(1, pl.len() + 1).over("source")
    is_sound = (pl.col("rank") == place) & (pl.col("rank") <= k) & (pl.col("score") > 0)
    edges = edges.with_columns(
        row=positions(source_keys, edges["source"]),
        node=sorted_positions(member_keys, edges["target"]).fill_null(_UNKNOWN_NODE),
        is_sound=is_sound.fill_null(False),
    )
    sound = edges.filter("is_sound")
    slots = sound["row"].to_numpy(), sound["rank"].to_numpy() - 1
    block.targets[slots], block.scores[slots] = sound["node"].to_numpy(), sound["score"].to_numpy()
    block.scores[edges.filter(~pl.col("is_sound"))["row"].to_numpy(), 0] = np.nan
    return block


@dataclass(frozen=True)
class KnownLists:
    keys: pl.Series
    lists: TopK
    """A row per key. A score of NaN marks a list that no fresh one can equal."""
    other_keys: pl.Series | None = None
    """The keys of the other side, where the lists lead there."""

    @classmethod
    def empty(cls, keys: pl.Series, k: int, other_keys: pl.Series | None = None) -> Self:
        return cls(keys, TopK.empty(np.arange(len(keys), dtype=np.int32), k), other_keys)

    @classmethod
    def read(cls, stored: Lists, k: int) -> Self:
        database, side = stored.database, stored.side
        keys = all_keys(database, side)
        known = cls.empty(keys, k, all_keys(database, side.members) if side.target_side else None)
        with progress.step("Reading stored lists", len(keys)) as advance:
            read = partial(stored_block, stored, keys, known.other_keys, k)
            for block in in_order(read, blocks(known.lists.sources, k)):
                known.put(block)
                advance(len(block.sources))
        return known

    def on(self, keys: pl.Series, k: int, other_keys: pl.Series | None = None) -> Self:
        """Return the lists renumbered for other nodes, and for another length."""
        moved = self.empty(keys, k, other_keys)
        numbers = members = numbers_in(keys, self.keys)
        if other_keys is not None and self.other_keys is not None:
            members = numbers_in(other_keys, self.other_keys)
        staying = self.lists[np.flatnonzero(numbers != _UNKNOWN_NODE)]
        rows, width = numbers[staying.sources], min(k, staying.scores.shape[1])
        renumbered = np.append(members, np.int32(_UNKNOWN_NODE))  # index -1 stays unknown
        moved.lists.targets[rows, :width] = renumbered[staying.targets[:, :width]]
        moved.lists.scores[rows, :width] = staying.scores[:, :width]
        moved.lists.scores[rows[staying.scores[:, width:].any(axis=1)], 0] = np.nan
        return moved

    def listed_beyond(self, keys: pl.Series) -> pl.Series:
        """Return the nodes that have a list, and are not among these keys."""
        listed = self.keys.filter(self.lists.scores[:, 0] != 0)
        return listed.filter(positions(keys, listed).is_null())

    def put(self, block: TopK) -> None:
        self.lists.targets[block.sources] = block.targets
        self.lists.scores[block.sources] = block.scores

    @property
    def memory(self) -> int:
        others = 0 if self.other_keys is None else len(self.other_keys)
        return lists_memory(*self.lists.scores.shape) + lists_memory(others, 0)


def all_keys(database: Database, side: Side) -> pl.Series:
    pages = (
        pl.Series(page, dtype=pl.String, strict=False) for page in pages_of_keys(database, side)
    )
    return pl.concat([pl.Series(dtype=pl.String), *pages]).sort()


def lists_memory(nodes: int, k: int) -> int:
    key, slot = 32, 12
    return nodes * (key + k * slot)
