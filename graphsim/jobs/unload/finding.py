"""Which stored loads some files stand for: by their content, or else by their path."""

import logging
from dataclasses import dataclass, field
from pathlib import Path

from graphsim.errors import InputError, NotFoundError, UsageError
from graphsim.ingest import origins
from graphsim.ingest.opening import named_files
from graphsim.ingest.opening.files import InputFile, some_of
from graphsim.ingest.opening.frames import Input, is_frame, name_of
from graphsim.ingest.options import stored_options
from graphsim.ingest.origins import Origin
from graphsim.ingest.sources import open_files, open_sources
from graphsim.kinds import Kind
from graphsim.store.catalog import GraphRecord, LoadRecord

log = logging.getLogger(__name__)

_SEE_STATUS = "'graphsim status --loads' lists the loads, and --load takes one by its number."


@dataclass(frozen=True)
class GivenFile:
    name: str
    path: Path
    content: str | None
    """None if there is no such file any more."""


class GivenFiles:
    def __init__(self, arguments: list[Input], scratch: Path) -> None:
        self.scratch = scratch
        self.files: list[GivenFile] = []
        for at, argument in enumerate(arguments):
            name = name_of(argument)
            path = Path(name).expanduser()
            if not (is_frame(argument) or name == "-" or path.exists()):
                self.files.append(GivenFile(name, path, None))
            else:
                found = named_files(argument, scratch / f"given-{at}")
                self.files += [GivenFile(file.name, file.path, file.digest) for file in found]

    @property
    def paths(self) -> list[Path]:
        return [file.path for file in self.files if file.content]

    def copy_of(self, origin: Origin, load: LoadRecord) -> Path:
        """A file with the content that was loaded: one of these, or the one that was read then."""
        for file in self.files:
            if file.content == origin.content:
                return file.path
        path = Path(origin.path or "")
        if path.is_file() and InputFile(origin.name, path).digest == origin.content:
            return path
        raise InputError(
            f"The rows of load {load.revision} were not kept, and {origin.name} has "
            f"{'changed' if path.is_file() else 'gone'} since. Nothing was changed. Give a copy "
            "of it as it was loaded, or load the right files again with --replace."
        )


@dataclass
class Choice:
    loads: list[LoadRecord] = field(default_factory=list)
    gone_already: list[str] = field(default_factory=list)

    def tell_of_the_rest(self) -> None:
        for remark in self.gone_already:
            log.info("%s", remark)


def choose(
    record: GraphRecord,
    present: list[LoadRecord],
    past: list[LoadRecord],
    given: GivenFiles,
    number: int | None,
) -> Choice:
    """The loads come newest first."""
    if number is not None:
        numbered = [load for load in present + past if load.revision == number]
        if not numbered:
            raise NotFoundError(f"The graph {record.graph!r} has no load {number}. {_SEE_STATUS}")
        found = [(f"Load {number}", numbered[0])]
    elif given.files:
        index = _Index(record, present, past, given.scratch)
        found = [(file.name, index.load_of(file)) for file in given.files]
    else:
        raise UsageError(f"Name the files of a load. {_SEE_STATUS}")
    chosen = {load.revision: load for _, load in found if not load.fate}
    for load in chosen.values() if number is None else ():
        _check_all_named(load, named=len({name for name, its in found if its is load}))
    return Choice(
        [chosen[revision] for revision in sorted(chosen, reverse=True)],
        [f"{name} is no longer in the graph ({load.fate})" for name, load in found if load.fate],
    )


def _check_all_named(load: LoadRecord, named: int) -> None:
    files = [origin.name for origin in origins.from_json(load.origins) if origin.counts]
    if named < len(files := files or load.files):
        raise UsageError(
            f"Load {load.revision} read {some_of(files)} together, and is taken back whole. Name "
            f"them all, or pass --load {load.revision}; then load the good ones again."
        )


class _Index:
    def __init__(
        self, record: GraphRecord, present: list[LoadRecord], past: list[LoadRecord], scratch: Path
    ) -> None:
        self._record, self._scratch = record, scratch
        loads = [*past, *present]  # of several with one content, the last wins
        self._by_content: dict[str, LoadRecord] = {}
        self._by_path: dict[Path, list[LoadRecord]] = {}
        for load in loads:
            for origin in origins.from_json(load.origins):
                if origin.counts:
                    self._by_content[origin.content] = load
                if origin.counts and origin.path:
                    self._by_path.setdefault(Path(origin.path).resolve(), []).append(load)
        without_origins = (load for load in loads if load.options is None)
        self._by_digest = {digest: load for load in without_origins for digest in load.digests}

    def load_of(self, file: GivenFile) -> LoadRecord:
        if found := self._by_content.get(file.content or "") or self._of_earlier_release(file):
            return found
        at_path = self._by_path.get(file.path.resolve(), [])
        present = [load for load in at_path if not load.fate]
        if len(at_path) > 1 and present:
            numbers = ", ".join(str(load.revision) for load in present[-8:])
            raise UsageError(
                f"Several loads read {file.name}, and none with the content that it has now. "
                f"Pick one with --load: {numbers}."
            )
        if at_path:
            return at_path[-1]
        cause = f"No load of {self._record.graph!r} read {file.name}"
        if self._by_digest and file.content:
            cause += ", unless an earlier graphsim did, with options; only --replace undoes that"
        raise NotFoundError(f"{cause}. {_SEE_STATUS}")

    def _of_earlier_release(self, file: GivenFile) -> LoadRecord | None:
        """Those loads know a file only by a digest of its content and of how it was read."""
        if not self._by_digest or not file.content:
            return None
        options = stored_options(Kind(self._record.kind), None)
        try:
            files = open_files([file.path], options, self._scratch)
            sources = open_sources(files, options, self._scratch)
        except InputError:
            return None
        return self._by_digest.get(sources[0].digest)
