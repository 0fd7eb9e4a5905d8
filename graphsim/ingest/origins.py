"""The files that a load came from, as it remembers them."""

import json
import re
from pathlib import Path
from typing import NamedTuple

from graphsim.errors import InputError
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.layouts.ubi import UbiSource
from graphsim.ingest.opening.files import InputFile, Precedent, Span, Stamp


class Origin(NamedTuple):
    """A file as it was named: an archive, and of its members only those that continue a log."""

    name: str
    path: str | None
    """Absolute. A pipe has none."""
    size: int
    modified: int
    content: str
    counts: bool = True
    """False where it was loaded before, and only lent its UBI queries."""
    length: int | None = None
    marks: str = ""
    """These two are those of its `Content`. Earlier releases noted neither."""
    spans: list[Span] | None = None
    """The bytes that the load counted, where other loads had counted the rest."""
    header: list[str] | None = None
    events: list[str] | None = None
    is_member: bool = False

    @property
    def stamp(self) -> Stamp:
        return Stamp(self.size, self.modified)

    @property
    def precedent(self) -> Precedent:
        return Precedent(self.header, self.events)

    def is_at(self, path: Path) -> bool:
        return self.path is not None and Path(self.path).resolve() == path.resolve()


def log_name(file: str) -> str:
    """What rotation leaves of a file's name: `clicks` of `clicks.csv.1` and `clicks-0314.csv`."""
    return re.split(r"[.\d]", Path(file).name)[0].rstrip("-_")


def origins_of(sources: list[Source], read: list[Source]) -> list[Origin]:
    """`read` are the sources that were not skipped."""
    found: dict[Path, Origin] = {}
    counted = set(read)
    for source in sources:
        given, counts = source.file.within or source.file, source in counted
        if counts or (isinstance(source, UbiSource) and given.path not in found):
            origin = _named(given, counts)
            found[given.path] = origin if source.file.within else _as_read(origin, source)
    members = [
        _as_read(_named(source.file, True)._replace(is_member=True), source)
        for source in read
        if source.file.within and source.spans
    ]
    return [*found.values(), *members]


def _named(file: InputFile, counts: bool) -> Origin:
    path = str(file.path.absolute()) if file.stamp else None
    size, modified = file.stamp or (0, 0)
    return Origin(file.name, path, size, modified, file.digest, counts)


def _as_read(origin: Origin, source: Source) -> Origin:
    return origin._replace(
        length=source.file.content.length,
        marks=source.file.content.marks,
        spans=source.spans,
        header=source.header,
        events=source.events,
    )


def check_unchanged(sources: list[Source]) -> None:
    for source in sources:
        if (file := source.file.within or source.file).has_changed():
            raise InputError(
                f"{file.name} changed while it was read, so nothing was written. "
                "Load it once it is complete."
            )


def to_json(origins: list[Origin]) -> str:
    return json.dumps([origin._asdict() for origin in origins])


def from_json(text: str) -> list[Origin]:
    return [Origin(**fields) for fields in json.loads(text)]
