"""Read similarities from an application that is written on py2neo (the `py2neo` extra)."""

from __future__ import annotations

from typing import Any, ClassVar, Self

import graphsim
from graphsim.errors import missing_extra
from graphsim.text import plain_key, query_key

try:
    from py2neo import Graph
    from py2neo.ogm import Model, Property
except ImportError:
    raise missing_extra("py2neo", "graphsim.ogm") from None

from graphsim.client import Client
from graphsim.store.statements import cypher

__all__ = ["Item", "Paper", "Query", "Result", "User", "connect"]


def connect(database: Graph, *, graph: str = "default") -> Client:
    """A graphsim client on the same server, with the same credentials, as a py2neo Graph."""
    profile = database.service.profile
    if profile.protocol != "bolt":
        raise graphsim.errors.UsageError("This Graph speaks HTTP. Open it with a bolt:// URI.")
    security = ("+s" if profile.verify else "+ssc") if profile.secure else ""
    scheme = "neo4j" if getattr(profile, "routing", False) else "bolt"
    host = f"[{profile.host}]" if ":" in profile.host else profile.host
    uri = f"{scheme}{security}://{host}:{profile.port_number}"
    return graphsim.connect(
        uri, graph=graph, username=profile.user, password=profile.password, database=database.name
    )


class _Node(Model):  # type: ignore[misc]
    """For reading. Nodes are unique by graph and key together, which py2neo cannot declare."""

    graph = Property()
    key = Property()
    title = Property()
    _usual_measure: ClassVar[str]

    @classmethod
    def find(cls, database: Graph, key: str, graph: str = "default") -> Self | None:
        key = query_key(key) if cls is Query else plain_key(key)
        node = database.nodes.match(cls.__primarylabel__, graph=graph, key=key).first()
        return None if node is None else cls.wrap(node)

    def similar(self, measure: str | None = None) -> list[tuple[Self, float]]:
        """The stored list as (node, score), best first."""
        node: Any = self.__node__
        query = cypher("lists/similar_nodes", Near=self.__primarylabel__)
        rows = node.graph.run(
            query, graph=self.graph, key=self.key, name=measure or self._usual_measure
        )
        return [(type(self).wrap(row["node"]), row["score"]) for row in rows]


class Query(_Node):
    _usual_measure = "simrank++"


class Result(_Node):
    _usual_measure = "simrank++"


class Paper(_Node):
    _usual_measure = "diffusion"


class Item(_Node):
    _usual_measure = "ease"


class User(_Node):
    _usual_measure = "ease"
