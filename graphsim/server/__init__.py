"""This package fetches, configures, starts and stops the local Neo4j."""

from graphsim.server.process import LocalServer, RunningServer

__all__ = ["LocalServer", "RunningServer"]
