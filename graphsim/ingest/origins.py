"""The files that a load came from, as it remembers them."""

import json
from pathlib import Path
from typing import NamedTuple

from graphsim.errors import InputError
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.layouts.ubi import UbiSource
from graphsim.ingest.opening.files import InputFile, Stamp


class Origin(NamedTuple):
    """A file as it was named: an archive, not its members."""

    name: str
    path: str | None
    """Absolute. A pipe has none."""
    size: int
    modified: int
    content: str
    counts: bool = True
    """False where it was loaded before, and only lent its UBI queries."""

    @property
    def stamp(self) -> Stamp:
        return Stamp(self.size, self.modified)


def origins_of(files: list[InputFile], sources: list[Source], read: list[Source]) -> list[Origin]:
    """`sources` has one for each file, and `read` those that were not skipped."""
    found: dict[Path, Origin] = {}
    counted = {id(source) for source in read}
    for file, source in zip(files, sources, strict=True):
        given, counts = file.within or file, id(source) in counted
        if counts or (isinstance(source, UbiSource) and given.path not in found):
            path = str(given.path.absolute()) if given.stamp else None
            size, modified = given.stamp or (0, 0)
            found[given.path] = Origin(given.name, path, size, modified, given.digest, counts)
    return list(found.values())


def check_unchanged(origins: list[Origin]) -> None:
    for origin in origins:
        path = Path(origin.path or "")
        if origin.path and path.exists() and Stamp.of(path) != origin.stamp:
            raise InputError(
                f"{origin.name} changed while it was read, so nothing was written. "
                "Load it once it is complete."
            )


def to_json(origins: list[Origin]) -> str:
    return json.dumps([origin._asdict() for origin in origins])


def from_json(text: str) -> list[Origin]:
    return [Origin(**fields) for fields in json.loads(text)]
