"""Reach the local server, for the commands that work on its files."""

from contextlib import closing

from graphsim.errors import UsageError
from graphsim.jobs.connection import configured_address
from graphsim.server import LocalServer, RunningServer, config
from graphsim.server.releases import chosen_release
from graphsim.store.database import Address, Database


def local_server() -> LocalServer:
    """Return the local server, unless the user's settings name another server or Neo4j release."""
    server, configured = LocalServer(), configured_address(None)
    if configured and configured.uri != server.last_uri():
        raise UsageError(
            "NEO4J_URI names a server of your own, and this command works on the local one only. "
            "Use neo4j-admin on your server, or unset all NEO4J_ variables. Nothing was changed."
        )
    running, chosen = server.running_release(), chosen_release()
    if running and running != chosen:
        raise UsageError(
            f"The local server runs Neo4j {running.version}, not {chosen.version}. Set "
            f"GRAPHSIM_NEO4J_VERSION to {running.version}. Nothing was changed."
        )
    return server


def swap_obstacle(server: LocalServer) -> str | None:
    """Say why a staged database could not take the place of the server's, if it could not."""
    for name, _ in config.storage_settings(server.extra_settings()):
        return f"extra.conf sets {name}"
    if not server.staging.is_one_rename_away():
        return "a link or mount puts the database outside GRAPHSIM_HOME"
    return None


def connected(server: RunningServer) -> closing[Database]:
    return closing(Database(Address(server.uri, server.username, server.password, "neo4j")))
