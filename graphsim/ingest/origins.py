"""A load's record lists its origins: the files that it read, with their hashes."""

import json
import re
from pathlib import Path
from typing import NamedTuple

from graphsim.errors import InputError
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.layouts.ubi import UbiSource
from graphsim.ingest.opening.files import Inherited, InputFile, Span, Stamp


class Origin(NamedTuple):
    """A file that a load read. An archive's members are listed only if they continue a log."""

    name: str
    path: str | None
    """The absolute path. A pipe has none."""
    size: int
    modified: int
    content: str
    counts: bool = True
    """False if the file was loaded before, and was read only for its UBI queries."""
    length: int | None = None
    marks: str = ""
    """These two fields come from the file's `Content`. Earlier releases stored neither."""
    spans: list[Span] | None = None
    """The bytes that the load counted, where other loads had counted the rest."""
    header: list[str] | None = None
    events: list[str] | None = None
    is_member: bool = False

    @property
    def stamp(self) -> Stamp:
        return Stamp(self.size, self.modified)

    @property
    def inherited(self) -> Inherited:
        return Inherited(self.header, self.events)

    def is_at(self, path: Path) -> bool:
        return self.path is not None and Path(self.path).resolve() == path.resolve()


def log_name(file: str) -> str:
    """Return what rotation keeps of a name: `clicks` for `clicks.csv.1` and `clicks-0314.csv`."""
    return re.split(r"[.\d]", Path(file).name)[0].rstrip("-_")


def origins_of(sources: list[Source], read: list[Source]) -> list[Origin]:
    """Describe a load's files for its record. `read` are the sources that were not skipped."""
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
