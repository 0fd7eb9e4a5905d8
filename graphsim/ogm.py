"""Read similarities from an application that is written on py2neo (the `py2neo` extra).

`Query`, `Result`, `Paper`, `Item` and `User` are read-only models with a `graph`, a `key` and a
`title`. Here, `database` is your py2neo Graph:

>>> from graphsim import ogm
>>> with ogm.connect(database, graph="by-py2neo") as client:
...     built = client.build_clicks("examples/clicks.csv", measure="jaccard")
>>> florist = ogm.Query.find(database, "florist", graph="by-py2neo")
>>> [(rewrite.key, score) for rewrite, score in florist.similar()]
[('flowers', 0.5)]
"""

from __future__ import annotations

from typing import Any, ClassVar, Self

import graphsim
from graphsim.errors import missing_extra

try:
    from py2neo import Graph
    from py2neo.ogm import Model, Property
except ImportError:
    raise missing_extra("py2neo", "graphsim.ogm") from None

from graphsim.client import Client
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Run
from graphsim.store.layout import Side
from graphsim.store.result_choice import check_finished, default_name

__all__ = ["Item", "Paper", "Query", "Result", "User", "connect"]


def connect(database: Graph, *, graph: str = "default") -> Client:
    """Return a graphsim client with the server and the credentials of a py2neo Graph."""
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


def _runner(database: Graph) -> Run:
    return lambda query: list(database.run(*query).data())


class _Node(Model):  # type: ignore[misc]
    """Models only read, since py2neo cannot declare that graph and key are unique together."""

    graph = Property()
    key = Property()
    title = Property()
    _side_name: ClassVar[str]

    @classmethod
    def find(cls, database: Graph, key: str | int, graph: str = "default") -> Self | None:
        """Return the node of that key, if the graph has one."""
        if not (side := cls._side(database, graph)):
            return None
        stored = side.key_of(str(key))
        node = database.nodes.match(side.end.label, graph=graph, key=stored).first()
        return None if node is None else cls.wrap(node)

    def similar(self, measure: str | None = None) -> list[tuple[Self, float]]:
        """Return the list as (node, score), best first, by default of the usual or only result."""
        node: Any = self.__node__
        if not (side := self._side(node.graph, self.graph)):
            return []
        run = _runner(node.graph)
        results = ResultRecord.read(run, "catalog/results", graph=self.graph)
        stored = {result.name: result for result in results if result.side == side.name}
        measure = measure or default_name(run, side.layout, list(stored))
        model: Any = type(self)
        if result := stored.get(measure):
            check_finished(result)
            models = {one._side_name: one for one in _Node.__subclasses__()}
            model = models[result.target_side] if result.target_side else model
        rows = node.graph.run(*side.statement("lists/similar_nodes", key=self.key, name=measure))
        return [(model.wrap(row["node"]), row["score"]) for row in rows]

    @classmethod
    def _side(cls, database: Graph, graph: str) -> Side | None:
        """Find the side on which a graph keeps this kind of node, under any label."""
        for record in GraphRecord.read(_runner(database), "catalog/graphs", graph=graph):
            if cls._side_name in record.layout.kind.sides and not record.attachment:
                return record.layout.side(cls._side_name)
        return None


class Query(_Node):
    _side_name = "queries"


class Result(_Node):
    _side_name = "results"


class Paper(_Node):
    _side_name = "papers"


class Item(_Node):
    _side_name = "items"


class User(_Node):
    _side_name = "users"
