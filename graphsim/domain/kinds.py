"""This module names the kinds of graph, their sides and their directions."""

from enum import StrEnum
from typing import Literal

Direction = Literal["in", "out", "both"]
KindName = Literal["clicks", "citations", "items", "item-links"]
Engine = Literal["auto", "exact", "fast"]

SHARE_RULE = "share of the source's weight"
"""The rule behind the rates where a log gives none."""


class Kind(StrEnum):
    CLICKS = "clicks"
    CITATIONS = "citations"
    ITEMS = "items"
    ITEM_LINKS = "item-links"

    @property
    def two_sided(self) -> bool:
        return self in (Kind.CLICKS, Kind.ITEMS)

    @property
    def sides(self) -> tuple[str, str]:
        """What an edge's source and its target are called."""
        return _SIDES[self]

    @property
    def default_side(self) -> str:
        sources, targets = self.sides
        return targets if self is Kind.ITEMS else sources


_SIDES = {
    Kind.CLICKS: ("queries", "results"),
    Kind.CITATIONS: ("papers", "papers"),
    Kind.ITEMS: ("users", "items"),
    Kind.ITEM_LINKS: ("items", "items"),
}
