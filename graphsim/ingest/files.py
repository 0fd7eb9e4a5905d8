"""Find the files, open them through any compression, and tell their format from their bytes."""

import gzip
import hashlib
import os
import shutil
import sys
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal

import zstandard

from graphsim.errors import InputError, UsageError
from graphsim.ingest.options import LONGEST_LINE

BLOCK = 2**22
BAD_ROWS_PREFIX = "graphsim-bad-rows-"
_GZIP, _ZSTD = b"\x1f\x8b", b"\x28\xb5\x2f\xfd"
_NOT_DATA = (".", "_", "~$", "readme", BAD_ROWS_PREFIX)
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old Excel file (.xls). Save it as .xlsx or CSV",
    b"\xfd7zXZ": "xz-compressed. Pipe it in: xz -dc FILE | graphsim load ... -",
    b"BZh91AY": "bzip2-compressed. Pipe it in: bzip2 -dc FILE | graphsim load ... -",
    b"%PDF-": "a PDF. Export the table as CSV",
}


@dataclass
class InputFile:
    name: str
    path: Path

    def blocks(self) -> Iterator[bytes]:
        try:
            with self.path.open("rb") as file:
                magic = file.read(4)
                file.seek(0)
                if magic == _ZSTD:
                    yield from _zstd_blocks(iter(lambda: file.read(2**12), b""))
                else:
                    stream = gzip.GzipFile(fileobj=file) if magic.startswith(_GZIP) else file
                    yield from iter(lambda: stream.read(BLOCK), b"")
        except (EOFError, zlib.error, gzip.BadGzipFile, zstandard.ZstdError) as error:
            raise InputError(
                f"{self.name} is damaged or cut short ({error}). Fetch it again."
            ) from error
        except OSError as error:
            raise InputError(f"Cannot read {self.name}: {error.strerror}.") from error

    @cached_property
    def start(self) -> bytes:
        return next(self.blocks(), b"")[:4096]

    @property
    def format(self) -> Literal["parquet", "xlsx", "text"]:
        for magic, what in _UNSUPPORTED.items():
            if self.start.startswith(magic):
                raise InputError(f"{self.name} is {what}.")
        if self.start.startswith(b"PAR1\x15"):
            return "parquet"
        return "xlsx" if self.start.startswith(b"PK\x03\x04") else "text"

    @cached_property
    def digest(self) -> str:
        """Of the uncompressed content. A line far past the limit is refused on the way."""
        digest, is_text, unbroken = hashlib.sha256(), self.format == "text", 0
        for block in self.blocks():
            digest.update(block)
            unbroken = 0 if b"\n" in block or b"\r" in block else unbroken + len(block)
            if is_text and unbroken > 2 * LONGEST_LINE:
                raise line_too_long(self.name)
        return digest.hexdigest()

    def uncompressed(self, scratch: Path) -> Path:
        with self.path.open("rb") as file:
            if not file.read(4).startswith((_GZIP, _ZSTD)):
                return self.path
        copy = scratch / self.digest
        with copy.open("wb") as file:
            file.writelines(self.blocks())
        return copy


def line_too_long(place: str) -> InputError:
    return InputError(
        f"{place}: a line is longer than the limit of {LONGEST_LINE // 2**20} MB. "
        "Check that this is a log with one row a line."
    )


def _zstd_blocks(pieces: Iterator[bytes]) -> Iterator[bytes]:
    # Frame by frame: the library's stream reader takes a cut-off file for a whole one.
    frame, block = None, bytearray()
    for piece in pieces:
        while piece:
            frame = frame or zstandard.ZstdDecompressor().decompressobj()
            block += frame.decompress(piece)
            piece, frame = (frame.unused_data, None) if frame.eof else (b"", frame)
        if len(block) >= BLOCK:
            yield bytes(block)
            block.clear()
    if frame:
        raise EOFError("the last zstd frame does not end")
    yield bytes(block)


def find_files(arguments: Iterable[str | os.PathLike[str]], scratch: Path) -> list[InputFile]:
    """Files, the files in folders, and "-" for standard input."""
    found: list[InputFile] = []
    for argument in map(str, arguments):
        path = Path(argument).expanduser()
        if argument != "-" and not path.exists():
            raise InputError(f"There is no file or folder {argument}. Check the path.")
        if argument != "-" and path.is_dir():
            inside = [file for file in sorted(path.rglob("*")) if _is_data(file, path)]
            if not inside:
                raise InputError(f"The folder {argument} holds no files to load.")
            found += [InputFile(str(file), file) for file in inside]
        elif argument != "-" and path.is_file():
            found.append(InputFile(argument, path))
        else:  # a pipe can be read only once
            copy = scratch / f"piped-{len(found)}"
            with copy.open("wb") as file:
                shutil.copyfileobj(sys.stdin.buffer if argument == "-" else path.open("rb"), file)
            found.append(InputFile("standard input" if argument == "-" else argument, copy))
    if not found:
        raise UsageError("Name at least one file or folder, or - for standard input.")
    return found


def _is_data(file: Path, folder: Path) -> bool:
    parts = file.relative_to(folder).parts
    return file.is_file() and not any(part.lower().startswith(_NOT_DATA) for part in parts)
