"""A basket gives each of its items a share: how much that item's list counts in the sum."""

from bisect import bisect_right
from collections.abc import Iterable
from typing import NamedTuple

Shares = dict[str, float]
"""An item with a share of 0 adds nothing, and is not recommended either."""


class Choice(NamedTuple):
    key: str
    weight: float
    time: float


def named_in_order(keys: Iterable[str]) -> list[Choice]:
    """Take the last item as the most recent. A repeated item counts at its last place."""
    places = {key: place for place, key in enumerate(keys)}
    return [Choice(key, 1.0, place) for key, place in places.items()]


def shares(choices: list[Choice], recent: bool, min_rating: float | None) -> Shares:
    """With `recent`, a liked item's share is 1 ÷ (1 + the number of later liked items)."""
    liked = [one for one in choices if one.weight > 0 and one.weight >= (min_rating or 0)]
    times = sorted(one.time for one in liked)
    found = dict.fromkeys((one.key for one in choices), 0.0)
    for one in liked:
        later = len(times) - bisect_right(times, one.time) if recent else 0
        found[one.key] = 1 / (1 + later)
    return found


def liked(basket: Shares) -> list[str]:
    return [key for key, share in basket.items() if share]
