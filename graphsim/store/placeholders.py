"""All that a file in cypher/ may leave open as <<placeholder>>.

Values travel as parameters, and so do the names of properties that are only shown. These are the
rest: what Cypher cannot take as a parameter, or must know in order to use an index.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from graphsim.store.statements import escaped

if TYPE_CHECKING:
    from graphsim.store.layout import Side


def of_side(side: "Side") -> dict[str, str]:
    """A statement starts from the near end of the graph's relationships."""
    layout, near, far = side.layout, side.end, side.opposite.end
    link = f"-[r:{escaped(layout.relationship)}]-"
    points_away = side.from_targets == layout.reverse
    # Several attached graphs can share nodes, so there the lists' edges name the graph.
    list_tag = "{measure: $name, graph: $graph}" if layout.attached else "{measure: $name}"
    return {
        "Near": escaped(near.label),
        "Far": escaped(far.label),
        "near_key": escaped(near.key),
        "far_key": escaped(far.key),
        "in_graph": "" if layout.attached else "{graph: $graph}",
        "link": f"{link}>" if points_away else f"<{link}",
        "weight": f"r.{escaped(layout.weight)}" if layout.weight else "1",
        "List": f"{escaped(layout.result_type)} {list_tag}",
    }


def of_index(name: str, label: str, properties: Iterable[str]) -> dict[str, str]:
    """Or of a constraint. The name is spelt out, since an administrator may have to run this."""
    return {
        "index": name,
        "Near": escaped(label),
        "properties": ", ".join(f"n.{escaped(one)}" for one in properties),
    }
