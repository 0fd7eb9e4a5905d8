"""A layout says where a graph lives in Neo4j: its labels, relationship type and properties."""

import hashlib
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from graphsim.domain.kinds import Kind
from graphsim.errors import UsageError
from graphsim.store.statements import Statement, cypher, escaped
from graphsim.text.words import plain_key, query_key

if TYPE_CHECKING:
    import polars as pl

SIMILAR_TO = "SIMILAR_TO"


@dataclass(frozen=True)
class End:
    """An end describes the nodes at one end of the graph's relationships."""

    label: str
    key: str = "key"
    integer_keys: bool = False

    def stored(self, keys: Iterable[str]) -> list[Any]:
        """Return keys as Neo4j holds them. In Python they are always text."""
        return [_integer(key) for key in keys] if self.integer_keys else list(keys)

    def index_name(self, purpose: str) -> str:
        digest = hashlib.sha256(repr((self.label, self.key)).encode()).hexdigest()
        return f"graphsim_{purpose}_{digest[:12]}"


def _integer(key: str) -> int | str:
    digits = key.removeprefix("-")
    canonical = digits.isdecimal() and len(digits) <= 19 and str(int(key)) == key
    return int(key) if canonical and -(2**63) <= int(key) < 2**63 else key


@dataclass(frozen=True)
class Layout:
    graph: str
    kind: Kind
    source: End
    target: End
    relationship: str
    weight: str | None
    rate: str | None = None
    title: str = "title"
    attached: bool = False
    reverse: bool = False
    """On an attached graph: the relationships point from `target` to `source`."""
    text: str = "text"
    result_type: str = SIMILAR_TO

    @classmethod
    def own(
        cls,
        graph: str,
        kind: Kind,
        label: str | None,
        target_label: str | None,
        result_type: str | None,
    ) -> "Layout":
        """Return the layout of a loaded graph. A name that is None becomes the usual one."""
        usual_source, relationship, weight, usual_target = _OWN[kind]
        source = End(label or usual_source)
        target = End(target_label or usual_target) if kind.two_sided else source
        return cls(
            graph, kind, source, target, relationship, weight, result_type=result_type or SIMILAR_TO
        )

    def side(self, name: str, target_side: str | None = None) -> "Side":
        for flag, given in ("--side", name), ("--target-side", target_side or name):
            if given not in self.kind.sides:
                sides = ", ".join(dict.fromkeys(self.kind.sides))
                raise UsageError(f"{flag} is {given!r}. Choose from: {sides}.")
        return Side(self, name != self.kind.sides[0], None if target_side == name else target_side)

    @property
    def time(self) -> str | None:
        """The edges' property that says when a user last chose an item, in Unix seconds."""
        return "time" if self.kind is Kind.ITEMS and not self.attached else None

    @property
    def list_identity(self) -> dict[str, str]:
        """The properties that mark a result's edges, each with the record's field that it holds."""
        # Several attached graphs can share nodes, so there the edges name the graph too.
        return {"measure": "name", "graph": "graph"} if self.attached else {"measure": "name"}

    @property
    def sources(self) -> "Side":
        return Side(self, from_targets=False)

    @property
    def sides(self) -> list["Side"]:
        return [self.sources, self.sources.opposite] if self.kind.two_sided else [self.sources]


_OWN = {
    Kind.CLICKS: ("Query", "CLICKED", "clicks", "Result"),
    Kind.CITATIONS: ("Paper", "CITES", None, "Paper"),
    Kind.ITEMS: ("User", "CHOSE", "weight", "Item"),
    Kind.ITEM_LINKS: ("Item", "CO_OCCURS", "count", "Item"),
}
OWN_TYPES = {relationship for _, relationship, _, _ in _OWN.values()}


@dataclass(frozen=True)
class Side:
    """A side is a layout seen from one end of its relationships."""

    layout: Layout
    from_targets: bool
    target_side: str | None = None
    """The side that its lists lead to, where that is the opposite side."""

    @property
    def name(self) -> str:
        return self.layout.kind.sides[self.from_targets]

    @property
    def end(self) -> End:
        return self.layout.target if self.from_targets else self.layout.source

    @property
    def opposite(self) -> "Side":
        return Side(self.layout, not self.from_targets)

    @property
    def members(self) -> "Side":
        """The side of the nodes that appear in its lists."""
        return self.opposite if self.target_side else self

    @property
    def has_decisions(self) -> bool:
        """Blocks and pins can name the sources of its lists."""
        return self.name in ("queries", "items")

    @property
    def along_lists(self) -> "Side":
        """The same nodes, with the members of their lists at the far end."""
        return replace(self.layout, source=self.end, target=self.members.end).sources

    @property
    def ways(self) -> list["Side"]:
        """The sides that together reach all neighbours. Within one label, links count both ways."""
        return [self] if self.layout.kind.two_sided else [self, self.opposite]

    def key_of(self, text: str) -> str:
        """Return the key that a typed text stands for."""
        if self.layout.attached:
            return text
        return query_key(text) if self.name == "queries" else plain_key(text)

    def keys_in(self, pairs: "pl.DataFrame") -> "pl.Series":
        """Return those ends of some (source, target) pairs that are on this side."""
        if self.layout.kind.two_sided:
            return pairs["target" if self.from_targets else "source"].unique()
        return pairs.select("source", "target").unpivot()["value"].unique()

    def ends_of(self, pairs: Collection[tuple[str | None, str]]) -> dict["Side", list[str]]:
        """Return the keys in some (source, member) pairs, by the side that they are on."""
        keys = {self: {source for source, _ in pairs if source is not None}}
        keys.setdefault(self.members, set()).update(member for _, member in pairs)
        return {side: sorted(found) for side, found in keys.items() if found}

    def statement(self, *files: str, **parameters: Any) -> Statement:
        layout = self.layout
        known = {"graph": layout.graph, "title": layout.title, "text": layout.text}
        return Statement(cypher(*files, **self.placeholders()), known | parameters)

    def placeholders(self) -> dict[str, str]:
        """Return the names that Cypher cannot take as parameters, or needs to use an index."""
        layout, near, far = self.layout, self.end, self.opposite.end
        link = f"-[r:{escaped(layout.relationship)}]-"
        points_away = self.from_targets == layout.reverse
        identity = ", ".join(f"{name}: ${value}" for name, value in layout.list_identity.items())
        return {
            "Near": escaped(near.label),
            "Far": escaped(far.label),
            "Member": escaped(self.members.end.label),
            "near_key": escaped(near.key),
            "far_key": escaped(far.key),
            "member_key": escaped(self.members.end.key),
            "in_graph": "" if layout.attached else "{graph: $graph}",
            "Link": escaped(layout.relationship),
            "link": f"{link}>" if points_away else f"<{link}",
            "weight": f"r.{escaped(layout.weight)}" if layout.weight else "1",
            "List": f"{escaped(layout.result_type)} {{{identity}}}",
        }
