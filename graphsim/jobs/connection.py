"""Which Neo4j to use: flags, else an env file, else the environment, else the local server."""

import os
from pathlib import Path

from graphsim.errors import UsageError
from graphsim.store import catalog, imported
from graphsim.store.database import Address, Database

_FIELDS = ("uri", "username", "password", "database")


def find_address(env_file: str | os.PathLike[str] | None, **given: str | None) -> Address:
    if address := configured_address(env_file, **given):
        return address
    from graphsim.server import LocalServer

    local = LocalServer()
    server = local.start()
    return Address(server.uri, server.username, server.password, "neo4j", str(local.lock_file))


def configured_address(
    env_file: str | os.PathLike[str] | None, **given: str | None
) -> Address | None:
    """None stands for the local server."""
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


def open_database(address: Address) -> Database:
    database = Database(address)
    try:
        catalog.stored_format(database)
        imported.complete_schema(database)
    except BaseException:
        database.close()
        raise
    return database
