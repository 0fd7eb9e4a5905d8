"""Create constraints and indexes, only where missing, so that most jobs need no schema rights."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Literal, NamedTuple

from graphsim.errors import DatabaseError
from graphsim.runtime import progress
from graphsim.store.database import Database, Row
from graphsim.store.failures import ForbiddenError
from graphsim.store.layout import Side
from graphsim.store.statements import Statement, cypher, escaped, statement

Purpose = Literal["key", "text"]
_INDEX_TYPES = {"key": "RANGE", "text": "FULLTEXT"}


class Unique(NamedTuple):
    name: str
    label: str
    properties: tuple[str, ...]

    def creation(self) -> Statement:
        return _about_index("schema/create_constraint", *self)


class Constraint(NamedTuple):
    name: str
    label: str
    properties: list[str]
    unique: bool
    only_unique: bool
    """The constraint allows nodes that lack the properties."""
    on_type: bool

    def serves_as(self, wanted: Unique) -> bool:
        return self.unique and (self.label, tuple(self.properties)) == wanted[1:]


def constraints(database: Database) -> list[Constraint] | None:
    """Return the constraints on nodes, or None if this user may not see them."""
    try:
        return [Constraint(**row) for row in database.read(statement("schema/constraints"))]
    except ForbiddenError:
        return None


def ensure_constraints(database: Database, wanted: Iterable[Unique], made_before: bool) -> None:
    """Create the missing constraints. A user who may not list them relies on `made_before`."""
    present = constraints(database)
    if present is None and made_before:
        return
    missing = [one for one in wanted if not any(c.serves_as(one) for c in present or [])]
    _create(database, [one.creation() for one in missing])


def ensure_index(database: Database, side: Side, purpose: Purpose) -> str:
    """Return the name of an index on the side's key, once it is ready. A user's index will do."""
    found = _indexes(database, side, purpose)
    name: str = found[0]["name"] if found else side.end.index_name(purpose)
    state = found[0]["state"] if found else None
    if state == "FAILED":
        raise DatabaseError(
            f"The index {name!r} on {side.end.label}.{side.end.key} has failed, and SHOW INDEXES "
            "YIELD failureMessage says why. Mend that, drop the index, and run this again."
        )
    if state != "ONLINE":
        with progress.step(f"Indexing the {side.name} (once)"):
            if not found:
                _create(database, [index_creation(side, purpose)])
            database.read(statement("schema/await_index", name=name))
    return name


def register_optional_names(database: Database) -> None:
    """Spare applications Neo4j's warnings about unknown names, if this user may add names."""
    with suppress(ForbiddenError):
        database.write(statement("schema/register_names"))


def index_creation(side: Side, purpose: Purpose) -> Statement:
    end = side.end
    file = f"schema/create_{purpose}_index"
    return _about_index(file, end.index_name(purpose), end.label, [end.key])


def drop_index(database: Database, side: Side, purpose: Purpose) -> None:
    """Drop the index, if graphsim created it."""
    name = side.end.index_name(purpose)
    if any(index["name"] == name for index in _indexes(database, side, purpose)):
        database.write(statement("schema/drop_index", name=name))


def _about_index(file: str, name: str, label: str, properties: Iterable[str]) -> Statement:
    return Statement(cypher(file, **index_placeholders(name, label, properties)), {})


def _indexes(database: Database, side: Side, purpose: Purpose) -> list[Row]:
    end, type = side.end, _INDEX_TYPES[purpose]
    return database.read(statement("schema/find_index", type=type, label=end.label, key=end.key))


def _create(database: Database, creations: list[Statement]) -> None:
    for at, creation in enumerate(creations):
        try:
            database.write(creation)
        except ForbiddenError as error:
            left = "".join(f"\n{' '.join(c.text.split())};" for c in creations[at:])
            raise ForbiddenError(f"{error.message} Or have an administrator run:{left}") from error


def index_placeholders(name: str, label: str, properties: Iterable[str]) -> dict[str, str]:
    """Spell out an index or constraint, since an administrator may have to run the statement."""
    return {
        "index": name,
        "Near": escaped(label),
        "properties": ", ".join(f"n.{escaped(one)}" for one in properties),
    }
