"""The local Neo4j: fetch, configure, start, stop."""

from graphsim.server.process import LocalServer, RunningServer

__all__ = ["LocalServer", "RunningServer"]
