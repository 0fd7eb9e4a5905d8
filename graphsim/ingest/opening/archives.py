"""List the files in a zip or tar archive. A member's own path is shown, and never written to."""

import logging
import tarfile
import uuid
import zipfile
from collections import deque
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Self

from graphsim.errors import InputError
from graphsim.ingest.opening.compression import BLOCK, BlockReader
from graphsim.ingest.opening.files import InputFile, damaged, is_data, some_of
from graphsim.runtime import machine

log = logging.getLogger(__name__)

MOST_MEMBERS = 10_000
MOST_GROWTH = 200
"""An archive may unpack to this many times its size. Real logs grow by 5 to 50 times."""
ALWAYS_ALLOWED = 256 * machine.MIB

_DOCUMENTATION = ("licen[cs]e*", "copying*", "*.md", "*.pdf")
_KONECT_SIDE_FILES = ("meta.*", "ent.*", "rel.*")
_IN_EVERY_WORKBOOK = {"[Content_Types].xml", "mimetype"}


def members(archive: InputFile, scratch: Path, pattern: str | None) -> list[InputFile]:
    """Return the archive's data files, or those that match `pattern`. A workbook stays whole."""
    if _is_workbook(archive, scratch):
        return [archive]
    contents = _Contents(archive, scratch, pattern)
    found = list(contents.from_zip() if archive.format == "zip" else contents.from_tar())
    if not found:
        wanted = f"matches --member {pattern!r}" if pattern else "is a file to load"
        held = some_of(contents.passed_over) or "nothing"
        raise InputError(f"Nothing in {archive.name} {wanted}. It holds {held}.")
    if contents.passed_over:
        log.info("%s: passed over %s", archive.name, some_of(contents.passed_over))
    for file in found:
        if file.is_compressed:
            deque(contents.counted(file.blocks()), maxlen=0)
        if file.is_archive and not _is_workbook(file, scratch):
            raise InputError(f"{file.name} is an archive in an archive. Unpack the outer one.")
    return found


def _is_workbook(file: InputFile, scratch: Path) -> bool:
    return file.format == "zip" and any(
        entry.filename in _IN_EVERY_WORKBOOK for entry in _zip_entries(file, scratch)
    )


def _zip_entries(file: InputFile, scratch: Path) -> list[zipfile.ZipInfo]:
    try:
        with zipfile.ZipFile(file.on_disk(scratch)) as archive:
            return [entry for entry in archive.infolist() if not entry.is_dir()]
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise damaged(file.name, error) from error


class _Contents:
    """Goes through one archive, and stops at its limits."""

    def __init__(self, archive: InputFile, scratch: Path, pattern: str | None) -> None:
        self._archive, self._scratch, self._pattern = archive, scratch, pattern
        self._most_bytes = max(ALWAYS_ALLOWED, MOST_GROWTH * archive.path.stat().st_size)
        self._bytes = self._members = 0
        self.passed_over: list[str] = []

    def from_zip(self) -> Iterator[InputFile]:
        path = self._archive.on_disk(self._scratch)
        for entry in _zip_entries(self._archive, self._scratch):
            is_link = entry.external_attr >> 28 == 0o12
            if self._wants(entry.filename, not is_link):
                if entry.flag_bits & 1:
                    raise InputError(f"{self._archive.name} needs a password. Unzip it first.")
                self._count(entry.file_size)  # zipfile reads no more than an entry declares
                yield InputFile(self._shown(entry.filename), path, self._archive.name, entry)

    def from_tar(self) -> Iterator[InputFile]:
        """Copy each wanted member to a file, since a tar stream can be read only once."""
        blocks = self.counted(self._archive.blocks())
        try:
            with tarfile.open(fileobj=BlockReader(blocks), mode="r|", tarinfo=_Header) as archive:
                for entry in archive:
                    is_plain = entry.isfile() and not entry.issparse()
                    if not entry.isdir() and self._wants(entry.name, is_plain):
                        yield self._copied(archive, entry)
        except tarfile.TarError as error:
            raise damaged(self._archive.name, error) from error
        deque(blocks, maxlen=0)  # the checksum comes last

    def counted(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        for block in blocks:
            self._count(len(block))
            yield block

    def _copied(self, archive: tarfile.TarFile, entry: tarfile.TarInfo) -> InputFile:
        copy, content = self._scratch / uuid.uuid4().hex, archive.extractfile(entry)
        with copy.open("wb") as file:
            while content and (block := content.read(BLOCK)):
                file.write(block)
        return InputFile(self._shown(entry.name), copy, self._archive.name)

    def _wants(self, name: str, is_plain_file: bool) -> bool:
        self._members += 1
        if self._members > MOST_MEMBERS:
            raise self._over_limit(f"holds over {MOST_MEMBERS:,} files")
        last = name.rpartition("/")[2]
        if self._pattern:
            wanted = fnmatchcase(name, self._pattern) or fnmatchcase(last, self._pattern)
        else:
            beside = (*_DOCUMENTATION, *_KONECT_SIDE_FILES)
            wanted = is_data(name) and not any(fnmatchcase(last.lower(), p) for p in beside)
        if not (wanted and is_plain_file):
            self.passed_over.append(name)
        return wanted and is_plain_file

    def _shown(self, name: str) -> str:
        return f"{self._archive.name}/{name if name.isprintable() else ascii(name)}"

    def _count(self, size: int) -> None:
        self._bytes += size
        if self._bytes > self._most_bytes:
            raise self._over_limit(
                f"unpacks to over {machine.format_size(self._most_bytes)}, more than "
                f"{MOST_GROWTH} times its size"
            )

    def _over_limit(self, excess: str) -> InputError:
        return InputError(
            f"{self._archive.name} {excess}, which is the limit for an archive. "
            "If you trust it, unpack it and load the folder."
        )


class _Header(tarfile.TarInfo):
    """A tar header that raises if it is damaged or missing. tarfile would end the archive there."""

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Self:
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            if isinstance(error, tarfile.EOFHeaderError):  # type: ignore[attr-defined]
                raise
            raise tarfile.ReadError(str(error)) from error
