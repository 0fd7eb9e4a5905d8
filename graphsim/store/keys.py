"""Find nodes by key, and go through all of a side's keys in pages."""

import difflib
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any

from graphsim.errors import InputError, NotFoundError
from graphsim.runtime import progress
from graphsim.store import catalog
from graphsim.store.batches import read_batches, slices, up_to
from graphsim.store.database import Database, Run
from graphsim.store.layout import Side
from graphsim.store.lease import Lease
from graphsim.text.dois import as_doi, dois_in
from graphsim.text.words import squashed

KEYS_PER_QUERY = 10_000


def pages(
    database: Database, side: Side, size: int = KEYS_PER_QUERY, some: Iterable[str] | None = None
) -> Iterator[list[Any]]:
    """Yield pages of keys as Neo4j holds them, in index order: all keys, or just `some`."""
    if some is not None:
        yield from slices(side.end.stored(sorted(some)), size)
        return
    file = "attach/keys" if side.layout.attached else "pull/keys"
    first: int | str | None = -(2**63) if side.end.integer_keys else ""

    def next_page(most: int) -> list[Any]:
        nonlocal first
        if first is None:
            return []
        keys = database.read_one(side.statement(file, first=first, limit=most + 1))["keys"]
        first = keys[most] if len(keys) > most else None
        return list(keys[:most])

    while first is not None:
        yield from filter(None, up_to(size, next_page))


def sweep(
    lease: Lease,
    side: Side,
    file: str,
    description: str,
    some: Iterable[str] | None = None,
    **parameters: Any,
) -> int:
    """Run a bounded deletion over all or some nodes of a side; returns how much it removed."""
    total = 0
    with progress.step(description) as advance:
        for keys in pages(lease.database, side, 1000, some):
            removed = lease.repeat(side.statement(file, keys=keys, **parameters))
            advance(removed)
            total += removed
    return total


def titles(database: Database, side: Side, keys: Iterable[str]) -> dict[str, str | None]:
    """Return the title, or None, of each of the keys that exists."""
    return find(database.read, side, keys)


def find(run: Run, side: Side, keys: Iterable[str]) -> dict[str, str | None]:
    """Do what `titles` does, inside a transaction. A key that several nodes have is an error."""
    rows = run(side.statement("pull/nodes", keys=side.end.stored(dict.fromkeys(keys))))
    found = {row["key"]: row["title"] for row in rows}
    if len(found) < len(rows):
        nodes = Counter(row["key"] for row in rows)
        raise duplicate_keys(side, side.end.stored(key for key in nodes if nodes[key] > 1))
    return found


def known(database: Database, side: Side, keys: list[str]) -> list[str]:
    """Return those of many keys that exist."""
    parts = read_batches(partial(titles, database, side), slices(keys, KEYS_PER_QUERY))
    return list(chain.from_iterable(parts))


def degrees(database: Database, side: Side, stored: list[Any]) -> list[int]:
    """Return each key's number of edges, and 0 for an unknown one."""

    def count(batch: list[Any]) -> list[int]:
        return list(database.read_one(side.statement("pull/degrees", keys=batch))["degrees"])

    return list(chain.from_iterable(read_batches(count, slices(stored, KEYS_PER_QUERY))))


def existing(database: Database, side: Side, typed: Iterable[str]) -> list[str]:
    """Return typed keys as they are stored. An unknown key is an error that offers near ones."""
    keys = list(dict.fromkeys(meant(database, side, typed)))
    found = set(known(database, side, keys))
    for key in keys:
        if key not in found:
            raise unknown_key(database, side, key)
    return keys


def meant(database: Database, side: Side, typed: Iterable[str]) -> list[str]:
    """Turn typed texts into keys. A loaded paper also goes by its DOI or its whole title."""
    keys = list(map(side.key_of, typed))
    if side.name != "papers" or side.layout.attached:
        return keys
    if not (unknown := set(keys) - set(known(database, side, keys))):
        return keys
    # The longest word narrows the titles down in Neo4j, which cannot ignore punctuation.
    words = [max(re.findall("[a-z0-9]+", key.lower()), key=len, default=key) for key in unknown]
    names = {key: _paper_name(key) for key in unknown}
    query = side.statement("pull/papers_called", names=[*names.values()], words=words, doi="doi")
    papers = defaultdict(set)
    for row in database.read(query):
        for name in row["doi"], row["key"].lower(), squashed(row["title"] or ""):
            papers[name].add(row["key"])
    found = {
        key: min(papers[name]) for key, name in names.items() if name and len(papers[name]) == 1
    }
    return [found.get(key, key) for key in keys]


def _paper_name(typed: str) -> str:
    if re.fullmatch(r"W\d+", typed):
        return f"https://openalex.org/{typed.lower()}"
    return as_doi(typed) or next(iter(dois_in(typed)), None) or squashed(typed)


def unknown_key(database: Database, side: Side, key: str) -> NotFoundError:
    lengths = {len(key), len(key) - 1, len(key) * 3 // 4, len(key) // 2, 2}
    prefixes = [key[:length] for length in lengths if length > 0]
    half = len(key) // 2
    pieces = [piece.lower() for piece in (key[:half], key[half:]) if piece]
    query = side.statement("pull/nearby_keys", prefixes=prefixes, pieces=pieces)
    nearest = difflib.get_close_matches(key, database.read_one(query)["keys"], n=5, cutoff=0.5)
    advice = f" Nearest keys: {', '.join(map(repr, nearest))}." if nearest else ""
    if side.name == "queries":
        advice += " 'graphsim suggest' takes any text."
    elif key and (titled := database.read(side.statement("pull/titled", typed=key))):
        offers = ", ".join(f"{row['key']!r} for {row['title']!r}" for row in titled)
        advice = f"{advice} Keys with such a title: {offers}."
    graph = side.layout.graph
    advice += catalog.hint_at_other_graphs(database, graph)
    return NotFoundError(f"{key!r} is not among the {side.name} of {graph!r}.{advice}")


def duplicate_keys(side: Side, values: list[Any]) -> InputError:
    return InputError(
        f"The key {side.end.key!r} has duplicate values on {side.end.label!r} nodes "
        f"({len(values):,}, such as {', '.join(map(repr, values[:3]))}). Merge those nodes, give "
        "each a key of its own, or attach by a unique property."
    )
