"""This module connects to Neo4j. Flags override an env file, which overrides the environment."""

import os
from pathlib import Path

from graphsim.arguments.parameters import FilePath
from graphsim.errors import UsageError
from graphsim.store import catalog, imported
from graphsim.store.database import Address, Database

_FIELDS = ("uri", "username", "password", "database")


def open_database(env_file: FilePath | None, **given: str | None) -> Database:
    database = Database(configured_address(env_file, **given) or _start_local_server())
    try:
        catalog.stored_format(database)
        imported.complete_schema(database)
    except BaseException:
        database.close()
        raise
    return database


def _start_local_server() -> Address:
    from graphsim.server import LocalServer

    local = LocalServer()
    server = local.start()
    return Address(server.uri, server.username, server.password, "neo4j", str(local.lock_file))


def configured_address(env_file: FilePath | None, **given: str | None) -> Address | None:
    """Return the address of the user's own server, or None if the local server is to be used."""
    from_file = _read_env_file(Path(env_file)) if env_file else {}
    found = {}
    for name in _FIELDS:
        variable = f"NEO4J_{name.upper()}"
        if value := given.get(name) or from_file.get(variable) or os.environ.get(variable):
            found[name] = value
    if "uri" in found:
        return Address(**found)
    if found or env_file:
        raise UsageError(
            f"No Neo4j URI goes with the {' and '.join(found) or 'env file'} given. Set NEO4J_URI "
            "or --uri, or unset all NEO4J_ variables to use the local server."
        )
    return None


def _read_env_file(path: Path) -> dict[str, str | None]:
    from dotenv import dotenv_values

    try:
        with path.open(encoding="utf-8-sig") as file:
            return dotenv_values(stream=file, interpolate=False)
    except (OSError, UnicodeError) as error:
        raise UsageError(
            f"Cannot read the env file {path}. Check its path; it must be UTF-8."
        ) from error
