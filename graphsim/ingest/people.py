"""Keep track of who made a load's clicks, so that each person can be counted once."""

import hashlib
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from graphsim.ingest.spill import ROWS_IN_MEMORY
from graphsim.measures.defaults import BOOSTER, REWRITER

_DOMINANT_CLICKS, _DOMINANT_SHARE = 50, 0.02


class BusiestUser(NamedTuple):
    id: str
    clicks: float
    share: float
    """The user's share of all the load's clicks, including clicks without a user."""

    @property
    def dominates(self) -> bool:
        return self.clicks >= _DOMINANT_CLICKS and self.share >= _DOMINANT_SHARE

    def note(self) -> str:
        return (
            f"The user {self.id[:80]!r} made {self.clicks:,.0f} clicks, {self.share:.0%} of this "
            f"load. {REWRITER.name} and {BOOSTER.name} count a person once for each query; "
            "other measures count every click. If that id stands for many people, load with "
            "--user none"
        )


class UsersClicks:
    """Rows of `user`, `source`, `target`, `weight` and maybe `day`, kept in files.

    Unlike a Spill, it does not sum the rows, since the rows of all loads are summed later anyway.
    """

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._waiting: list[pl.DataFrame] = []
        self._files: list[Path] = []
        self._leaders: set[str] = set()
        """Each file's busiest users. A user who dominates the load must dominate some file."""

    @property
    def is_empty(self) -> bool:
        return not self._files and not any(map(len, self._waiting))

    def add(self, rows: pl.DataFrame) -> None:
        self._waiting.append(rows)
        if sum(map(len, self._waiting)) >= ROWS_IN_MEMORY:
            self._flush()

    def __iter__(self) -> Iterator[pl.DataFrame]:
        self._flush()
        return (pl.read_parquet(file, glob=False) for file in self._files)

    def mapped(self, change: Callable[[pl.DataFrame], pl.DataFrame]) -> "UsersClicks":
        changed = UsersClicks(self._scratch)
        for part in self:
            changed.add(change(part))
        return changed

    def busiest(self, all_clicks: float) -> BusiestUser:
        self._flush()
        rows = pl.scan_parquet(self._files, glob=False).filter(pl.col("user").is_in(self._leaders))
        user, clicks = _most_clicks(rows, 1).row(0)
        return BusiestUser(user, clicks, clicks / all_clicks)

    def pseudonymous(self, salt: str) -> Iterator[pl.DataFrame]:
        """Yield the rows as they are stored: with a keyed hash, `person`, in place of the user.

        `draw` breaks ties between a person's clicks. It does not depend on the salt, so that two
        graphs of the same files give the same lists.
        """
        draw = (pl.struct("user", "source", "target").hash() % 2**16).cast(pl.UInt16)
        for part in self:
            person = _hashed(part["user"], bytes.fromhex(salt))
            yield part.with_columns(person=person, draw=draw).drop("user")

    def _flush(self) -> None:
        if any(map(len, self._waiting)):
            # Sorted, the rows take half the room.
            part = pl.concat(self._waiting).sort("source", maintain_order=True)
            self._leaders.update(_most_clicks(part.lazy(), round(1 / _DOMINANT_SHARE))["user"])
            self._files.append(self._scratch / f"{uuid.uuid4().hex}.parquet")
            part.write_parquet(self._files[-1], compression="lz4")
        self._waiting = []


def _most_clicks(rows: pl.LazyFrame, users: int) -> pl.DataFrame:
    totals = rows.group_by("user").agg(pl.col("weight").sum())
    return totals.top_k(users, by=["weight", "user"], reverse=[False, True]).collect()


def _hashed(users: pl.Series, key: bytes) -> pl.Series:
    keyed, digests = hashlib.blake2b(key=key, digest_size=8), []
    for user in users.cast(pl.Binary).to_list():
        state = keyed.copy()
        state.update(user)
        digests.append(state.digest())
    return pl.Series(np.frombuffer(b"".join(digests), "<u8"))
