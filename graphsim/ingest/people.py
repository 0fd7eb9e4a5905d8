"""Who made a load's clicks, so that one person can be counted once."""

import hashlib
from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from graphsim.ingest.spill import Spill

_DOMINANT_CLICKS, _DOMINANT_SHARE = 50, 0.02


class BusiestUser(NamedTuple):
    id: str
    clicks: float
    share: float
    """Of all the load's clicks, also those without a user."""

    @property
    def dominates(self) -> bool:
        return self.clicks >= _DOMINANT_CLICKS and self.share >= _DOMINANT_SHARE

    def note(self) -> str:
        return (
            f"The user {self.id[:80]!r} made {self.clicks:,.0f} clicks, {self.share:.0%} of this "
            "load. intent counts a person once for each query; other measures count every click. "
            "If that id stands for many people, load with --user none"
        )


def busiest_user(clicks: Spill, all_clicks: float) -> BusiestUser | None:
    totals = (part.group_by("user").agg(pl.col("weight").sum()) for part in clicks)
    leaders = [row for part in totals for row in part.sort("user").top_k(1, by="weight").rows()]
    if not leaders:
        return None
    user, count = max(leaders, key=lambda leader: leader[1])
    return BusiestUser(user, count, count / all_clicks)


def pseudonymous(clicks: Spill, salt: str) -> Iterator[pl.DataFrame]:
    """The rows as they are stored: with a keyed hash, `person`, in place of the user's id.

    `draw` breaks ties between a person's clicks. It does not depend on the salt, so that two
    graphs of the same files give the same lists.
    """
    key = bytes.fromhex(salt)
    for part in clicks:
        users = part["user"].unique()
        hashes = pl.Series([_hashed(user, key) for user in users], dtype=pl.UInt64)
        draw = pl.struct("user", "source", "target").hash() % 2**16
        yield part.select(
            pl.exclude("user"),
            person=pl.col("user").replace_strict(users, hashes, return_dtype=pl.UInt64),
            draw=draw.cast(pl.UInt16),
        ).sort("source", "target", maintain_order=True)


def _hashed(user: str, key: bytes) -> int:
    return int.from_bytes(hashlib.blake2b(user.encode(), key=key, digest_size=8).digest())
