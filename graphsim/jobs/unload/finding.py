"""Find the stored loads that read some files: by the files' content, or else by their paths."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path

from graphsim.domain.kinds import Kind
from graphsim.errors import InputError, NotFoundError, UsageError
from graphsim.ingest import growth, origins
from graphsim.ingest.opening import Given, find_files, named_files
from graphsim.ingest.opening.files import InputFile, some_of
from graphsim.ingest.opening.frames import name_of
from graphsim.ingest.options import stored_options
from graphsim.ingest.origins import Origin, log_name
from graphsim.ingest.sources import open_files, open_sources
from graphsim.jobs.load.overlap import LoadedPart, is_same_log, loaded_files, parts_of
from graphsim.jobs.load.planning import plan_load
from graphsim.store import catalog
from graphsim.store.catalog import GraphRecord, LoadRecord
from graphsim.store.database import Database

START_ANEW = "Nothing was changed. Load the right files again with --replace."
_SEE_STATUS = "'graphsim status --loads' lists the loads, and --load takes one by its number."


class GivenFiles:
    """The files that the user named. Some may be gone, and are then known only by their path."""

    def __init__(self, arguments: Iterable[Given], scratch: Path) -> None:
        self.scratch = scratch
        self.files: list[InputFile] = []
        for at, argument in enumerate(arguments):
            if isinstance(argument, str | os.PathLike) and _is_missing(name_of(argument)):
                self.files.append(InputFile(name_of(argument), Path(argument).expanduser()))
            else:
                self.files += named_files(argument, scratch / f"given-{at}")
        self.existing = [file for file in self.files if file.path.exists()]

    def copy_of(self, origin: Origin, load: LoadRecord) -> InputFile:
        """Find the content that a load read: in a given file, or at or beside the original path."""
        path = Path(origin.path or "")
        for candidate in chain(self.existing, _rotated(path) if origin.path else ()):
            with suppress(InputError):  # an unreadable file cannot be the copy
                for file in self._with_members(candidate):
                    if prefix := growth.loaded_prefixes(file, [origin]).get(origin.content):
                        limit = prefix.length if file.format == "text" else None
                        inherited = origin.inherited
                        return replace(file, name=origin.name, limit=limit, inherited=inherited)
        raise InputError(
            f"The rows of load {load.revision} were not kept, and {origin.name} has "
            f"{'changed' if path.is_file() else 'gone'} since. Nothing was changed. Give a copy "
            "of it as it was loaded, or load the right files again with --replace."
        )

    def _with_members(self, file: InputFile) -> Iterator[InputFile]:
        yield file
        if file.is_archive:
            yield from find_files([file], self.scratch)


def _is_missing(name: str) -> bool:
    return name != "-" and not Path(name).expanduser().exists()


def _rotated(path: Path) -> Iterator[InputFile]:
    """Yield the file, and the files beside it that log rotation may have made of it."""
    beside = (other for other in path.parent.glob("*") if other != path)
    of_its_log = (other for other in beside if log_name(other.name) == log_name(path.name))
    return (InputFile(str(one), one) for one in chain([path], of_its_log) if one.is_file())


def choose(
    database: Database, record: GraphRecord, given: GivenFiles, number: int | None
) -> tuple[list[LoadRecord], list[str]]:
    """Return the loads to take back, newest first, and a remark on each that is gone already."""
    present = catalog.present_loads(database, record.graph)
    loads = [*catalog.past_loads(database, record.graph), *present]
    if number is not None:
        numbered = [load for load in loads if load.revision == number]
        if not numbered:
            raise NotFoundError(f"The graph {record.graph!r} has no load {number}. {_SEE_STATUS}")
        found = [(f"Load {number}", numbered[-1])]
    elif given.files:
        index = _Index(record, loads, given.scratch)
        found = [(file.name, load) for file in given.files for load in index.loads_of(file)]
    else:
        raise UsageError(f"Name the files of a load. {_SEE_STATUS}")
    chosen = {load.revision: load for _, load in found if not load.removal_reason}
    for load in chosen.values() if number is None else ():
        _check_all_named(load, named=len({name for name, its in found if its is load}))
    if replacing := [load.revision for load in chosen.values() if load.mode == "replace"]:
        raise UsageError(
            f"Load {max(replacing)} replaced the graph, and what it replaced is gone, so it "
            f"cannot be taken back. {START_ANEW}"
        )
    remarks = [
        f"{name} is no longer in the graph ({load.removal_reason})"
        for name, load in found
        if load.removal_reason
    ]
    return [chosen[revision] for revision in sorted(chosen, reverse=True)], remarks


def _check_all_named(load: LoadRecord, named: int) -> None:
    read_from = origins.from_json(load.origins)
    files = [origin.name for origin in read_from if origin.counts and not origin.is_member]
    if named < len(files := files or load.files):
        raise UsageError(
            f"Load {load.revision} read {some_of(files)} together, and is taken back whole. Name "
            f"them all, or pass --load {load.revision}; then load the good ones again."
        )


class _Index:
    def __init__(self, record: GraphRecord, loads: list[LoadRecord], scratch: Path) -> None:
        self._record, self._scratch = record, scratch
        self._loaded = [file for file in loaded_files(loads) if file.origin.counts]
        without_origins = (load for load in loads if load.options is None)
        self._by_digest = {digest: load for load in without_origins for digest in load.digests}

    def loads_of(self, file: InputFile) -> list[LoadRecord]:
        """Return the load that read the file, or several if it was loaded in parts as it grew."""
        if exists := file.path.exists():
            found = self._by_content(file)
            if found := found + self._by_members(file, found):
                return found
            if load := self._of_earlier_release(file):
                return [load]
        at_path = [load for origin, load in self._loaded if origin.is_at(file.path)]
        present = [load for load in at_path if not load.removal_reason]
        if len(at_path) > 1 and present:
            numbers = ", ".join(str(load.revision) for load in present[-8:])
            raise UsageError(
                f"Several loads read {file.name}, and none with the content that it has now. "
                f"Pick one with --load: {numbers}."
            )
        if at_path:
            return at_path[-1:]
        cause = f"No load of {self._record.graph!r} read {file.name}"
        if self._by_digest and exists:
            cause += ", unless an earlier graphsim did, with options; only --replace undoes that"
        raise NotFoundError(f"{cause}. {_SEE_STATUS}")

    def _by_content(self, file: InputFile) -> list[LoadRecord]:
        parts = parts_of(file, self._loaded)
        return _one_copy(parts) if is_same_log(file, parts) else []

    def _by_members(self, archive: InputFile, its_loads: list[LoadRecord]) -> list[LoadRecord]:
        """Find the loads of an archive's members, which may have been loaded before rotation."""
        logs = {origin.content for origin, _ in loaded_files(its_loads) if origin.is_member}
        if not archive.is_archive or (its_loads and not logs):
            return []
        members = find_files([archive], self._scratch)
        wanted = [member for member in members if member.digest in logs or not its_loads]
        return [load for member in wanted for load in self._by_content(member)]

    def _of_earlier_release(self, file: InputFile) -> LoadRecord | None:
        """Find a load by an earlier release, which stored only the digest of each source."""
        if not self._by_digest:
            return None
        plan = plan_load(stored_options(Kind(self._record.kind), None), reader=1)
        try:
            files = open_files([file], plan, self._scratch)
            sources = open_sources(files, plan, self._scratch)
        except InputError:
            return None
        return self._by_digest.get(sources[0].digest)


def _one_copy(parts: list[LoadedPart]) -> list[LoadRecord]:
    """Return the load that read most of the file, and the loads that counted the rest."""
    parts = sorted(parts, key=lambda part: (part.prefix.length, not part.load.removal_reason))
    chosen = [parts.pop()]
    for part in reversed(parts):
        if not part.load.removal_reason and not any(map(part.overlaps, chosen)):
            chosen.append(part)
    return [part.load for part in chosen]
