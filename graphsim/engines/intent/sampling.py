"""This module samples the clicks to train on, by a hash of each edge's keys.

With one random stream for the whole log, a single new edge would change every later draw, and so
the model and the lists. The hashes are CRC-32 and SplitMix64, which no library's release changes.
"""

from dataclasses import dataclass
from typing import Self
from zlib import crc32

import numpy as np
import polars as pl
from scipy.special import bdtr, ndtri

from graphsim.graph.matrices import Array, Matrix, per_entry

EXACT_CLICKS = 50
"""Above this many clicks on an edge, the normal distribution stands in for the binomial."""


@dataclass(frozen=True)
class ClickSampler:
    """A sampler holds a pseudo-random 64-bit number for each query and each document."""

    queries: Array
    documents: Array

    @classmethod
    def of(cls, queries: pl.Series, documents: pl.Series, seed: int) -> Self:
        salt = np.uint64(crc32(str(seed).encode()) << 32)
        return cls(_splitmix(_hashes(queries) | salt), _hashes(documents))

    def next_split(self) -> Self:
        """Return a sampler whose draws are independent of this sampler's."""
        return type(self)(_splitmix(self.queries), self.documents)

    def kept_clicks(self, clicks: Matrix, share: float) -> Array:
        """Draw each edge's kept clicks. One more click on an edge hardly changes its draw."""
        bits = _splitmix(per_entry(clicks, self.queries) ^ self.documents[clicks.indices])
        quantiles, counts = ((bits >> np.uint64(12)) + 0.5) / 2**52, clicks.data
        spread = np.sqrt(counts * share * (1 - share))
        kept = np.rint(counts * share + spread * ndtri(quantiles)).clip(0, counts)
        few = np.flatnonzero(counts <= EXACT_CLICKS)
        for count in range(1, EXACT_CLICKS + 1):
            has_count = counts[few] == count
            edges, few = few[has_count], few[~has_count]
            kept[edges] = np.searchsorted(bdtr(np.arange(count), count, share), quantiles[edges])
        return np.asarray(kept)

    def shuffled(self, queries: Array) -> Array:
        return np.asarray(queries[np.argsort(self.queries[queries], kind="stable")])


def _hashes(keys: pl.Series) -> Array:
    return np.fromiter(map(crc32, keys.cast(pl.Binary)), np.uint64, len(keys))


def _splitmix(bits: Array) -> Array:
    """Apply one step of SplitMix64 (Steele, Lea and Flood 2014)."""
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray(bits ^ (bits >> np.uint64(31)))
