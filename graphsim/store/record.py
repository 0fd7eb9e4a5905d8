"""A record is a dataclass that a transaction or an import stores as one node's properties."""

from dataclasses import asdict, dataclass, fields
from typing import Any, ClassVar, Self

from graphsim.store.database import Run
from graphsim.store.statements import Statement, statement

_STORED_AS = {"removal_reason": "fate"}


@dataclass(frozen=True)
class Record:
    saved_by: ClassVar[str]
    """The file in cypher/ that stores it."""

    @classmethod
    def read(cls, run: Run, file: str, **parameters: Any) -> list[Self]:
        """Read records. A property that an earlier release did not store gets its default."""
        names = {_STORED_AS.get(field.name, field.name): field.name for field in fields(cls)}
        stored = (row["record"] for row in run(statement(file, **parameters)))
        return [cls(**{names[key]: one[key] for key in one if key in names}) for one in stored]

    def properties(self) -> dict[str, Any]:
        return {_STORED_AS.get(name, name): value for name, value in asdict(self).items()}

    def save(self, **parameters: Any) -> Statement:
        return statement(self.saved_by, record=self.properties(), **parameters)
