"""These helpers look up node numbers in columns of keys."""

from bisect import bisect_left
from typing import Any

import polars as pl

from graphsim.graph.matrices import Array


def positions(keys: pl.Series, wanted: pl.Series) -> pl.Series:
    """Return each wanted key's node number, or null where the key is not among `keys`."""
    numbered = keys.to_frame("key").with_row_index("node")
    found = wanted.to_frame("key").join(numbered, on="key", how="left", maintain_order="left")
    return found["node"].cast(pl.Int32)


def sorted_positions(keys: pl.Series, wanted: pl.Series) -> pl.Series:
    """Do what `positions` does, for sorted keys. This is quicker where few of many are wanted."""
    if not len(keys):
        return positions(keys, wanted)
    nearest = keys.search_sorted(wanted).clip(upper_bound=len(keys) - 1).cast(pl.Int32)
    return pl.select(pl.when(keys.gather(nearest) == wanted).then(nearest)).to_series()


def numbers_in(keys: pl.Series, wanted: pl.Series) -> Array:
    """Return each wanted key's node number, or -1."""
    return positions(keys, wanted).fill_null(-1).to_numpy()


def position(keys: pl.Series, wanted: str, otherwise: int = -1) -> int:
    """Return one key's node number among sorted keys. For one key, this is the quickest way."""
    at = bisect_left(keys, wanted)
    return at if at < len(keys) and keys[at] == wanted else otherwise


def keys_at(keys: pl.Series, nodes: Array) -> list[str]:
    """Polars' own `gather` takes a fifth of a millisecond however few are wanted."""
    return [keys[node] for node in nodes.tolist()] if len(nodes) < 200 else list(keys.gather(nodes))


def nodes_of(keys: pl.Series, wanted: Any) -> Array:
    """Return the node numbers of those wanted keys that exist."""
    return positions(keys, pl.Series(wanted, dtype=pl.String)).drop_nulls().to_numpy(writable=True)


def compacted(texts: pl.Series) -> pl.Series:
    """Copy the texts, since those that Polars picks from a column keep all its bytes alive."""
    return (texts + "").rechunk()
