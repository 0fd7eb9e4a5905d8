"""Find nodes by key, and go through all of a side's keys in pages."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from graphsim import progress
from graphsim.errors import NotFoundError
from graphsim.store.database import Database, in_batches
from graphsim.store.failures import BatchTooLargeError
from graphsim.store.layout import Side
from graphsim.store.lease import Lease


def pages(
    database: Database, side: Side, size: int = 20_000, some: Iterable[str] | None = None
) -> Iterator[list[Any]]:
    """The keys as Neo4j holds them, in index order: all, or just `some`."""
    if some is not None:
        given = side.end.stored(sorted(some))
        yield from (given[low : low + size] for low in range(0, len(given), size))
        return
    first: object = -(2**63) if side.end.integer_keys else ""
    while True:
        try:
            keys = database.read_one(side.statement("pull/keys", first=first, limit=size + 1))[
                "keys"
            ]
        except BatchTooLargeError:
            if size == 1:
                raise
            size //= 2
            continue
        if keys:
            yield keys[:size]
        if len(keys) <= size:
            return
        first = keys[size]


def sweep(
    lease: Lease,
    side: Side,
    file: str,
    description: str,
    names: dict[str, str] | None = None,
    some: Iterable[str] | None = None,
    **parameters: Any,
) -> int:
    """Run a bounded deletion over all or some nodes of a side; returns how much it removed."""
    total = 0
    with progress.step(description) as advance:
        for keys in pages(lease.database, side, 1000, some):
            removed = lease.repeat(side.statement(file, names=names, keys=keys, **parameters))
            advance(removed)
            total += removed
    return total


def titles(database: Database, side: Side, keys: Iterable[str]) -> dict[str, str | None]:
    """The title, or None, of each of the keys that exists."""
    rows = database.read(side.statement("pull/nodes", keys=side.end.stored(keys)))
    return {row["key"]: row["title"] for row in rows}


def known(database: Database, side: Side, keys: Sequence[str]) -> list[str]:
    """Those of many keys that exist."""
    parts = in_batches(lambda low, high: titles(database, side, keys[low:high]), len(keys), 10_000)
    return [key for part in parts for key in part]


def degrees(database: Database, side: Side, stored: list[Any]) -> list[int]:
    """Each key's number of edges, and 0 for an unknown one."""

    def count(low: int, high: int) -> list[int]:
        query = side.statement("pull/degrees", keys=stored[low:high])
        return list(database.read_one(query)["degrees"])

    return [degree for part in in_batches(count, len(stored), 10_000) for degree in part]


def existing(database: Database, side: Side, typed: Iterable[str]) -> list[str]:
    """Keys as they are stored. An unknown one is an error that offers the nearest keys."""
    keys = list(dict.fromkeys(map(side.key_of, typed)))
    found = titles(database, side, keys)
    for key in keys:
        if key not in found:
            raise unknown_key(database, side, key)
    return keys


def unknown_key(database: Database, side: Side, key: str) -> NotFoundError:
    lengths = {len(key), len(key) - 1, len(key) * 3 // 4, len(key) // 2, 2}
    prefixes = [key[:length] for length in lengths if length > 0]
    half = len(key) // 2
    pieces = [piece.lower() for piece in (key[:half], key[half:]) if piece]
    query = side.statement("pull/nearby_keys", prefixes=prefixes, pieces=pieces)
    nearest = difflib.get_close_matches(key, database.read_one(query)["keys"], n=5, cutoff=0.5)
    cure = f" Nearest keys: {', '.join(map(repr, nearest))}." if nearest else ""
    if side.name == "queries":
        cure += " 'graphsim suggest' takes any text."
    return NotFoundError(f"{key!r} is not among the {side.name} of {side.layout.graph!r}.{cure}")
