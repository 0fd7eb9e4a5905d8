"""Find a file's holds. They are matched by content, so they follow a log that is rotated."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from graphsim.errors import InputError, as_utf8
from graphsim.ingest.opening import find_files, scratch_folder
from graphsim.ingest.opening.files import InputFile
from graphsim.jobs.load.overlap import LoadedFile, loaded_files, parts_of
from graphsim.store.catalog import LoadRecord
from graphsim.store.holds import HoldRecord


class HeldError(InputError):
    """The watcher did not load some rows, because they are unlike the graph."""

    def __init__(self, path: str, reason: str) -> None:
        super().__init__(
            f"Held the new rows of {path}: {reason}. To accept them, load the file with "
            "'graphsim load' and the graph's usual flags. To reject them, delete the file or use "
            "'graphsim discard'."
        )


def as_unloaded(records: Iterable[HoldRecord]) -> list[LoadedFile]:
    """Present holds as unloaded loads with the number 0, so that the watcher skips their rows."""
    unloaded = LoadRecord("", "", 0, [], [], 0, "merge", False, removal_reason="unloaded")
    return loaded_files(replace(unloaded, id=hold.id, origins=hold.origins) for hold in records)


def holds_in(files: Iterable[InputFile], records: list[HoldRecord]) -> list[HoldRecord]:
    held = as_unloaded(records)
    ids = {part.load.id for file in files for part in parts_of(file, held)} if held else set()
    return [record for record in records if record.id in ids]


def holds_within(file: InputFile, records: list[HoldRecord]) -> list[HoldRecord]:
    """Return the holds on the file, or on its members if it is an archive."""
    if not (records and file.is_archive):
        return holds_in([file], records)
    with scratch_folder() as scratch:
        return holds_in([file, *find_files([file], scratch)], records)


def is_at(record: HoldRecord, path: Path) -> bool:
    wanted = as_utf8(str(path.resolve()))
    return any(str(Path(own).resolve()) == wanted for own in record.paths)
