"""An input file can be read as often as needed, and its first bytes tell its format."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import IO, NamedTuple

from graphsim.errors import InputError, as_utf8
from graphsim.ingest.limits import LONGEST_JSON_LINE, LONGEST_LINE
from graphsim.ingest.opening import compression
from graphsim.ingest.opening.content import Content, content_of

BAD_ROWS_PREFIX = "graphsim-bad-rows-"
_NOT_DATA = (".", "_", "~$", "readme", BAD_ROWS_PREFIX)

JSON_START = r'\s*(\{\s*("|\n)|\[\s*(\{|\n|null|\]))'
_BINARY_FORMATS = {rb"PAR1\x15": "parquet", rb"PK\x03\x04|PK\x05\x06": "zip"}
_UNPACK = "Unpack it, and load what it holds"
_AS_TABLE = "Export its table as CSV or Parquet"
_NOT_READ = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel file (.xls). Save it as .xlsx or CSV",
    rb"%PDF-": "a PDF. Export the table as CSV",
    rb"7z\xbc\xaf\x27\x1c": f"a 7z archive. {_UNPACK}",
    rb"Rar!\x1a\x07": f"a RAR archive. {_UNPACK}",
    rb"\x04\x22\x4d\x18": f"lz4-compressed. {_UNPACK}",
    rb"\x1f\x9d": f"compressed with compress (.Z). {_UNPACK}",
    rb"SQLite format 3\0": f"an SQLite database. {_AS_TABLE}",
    rb"(?s).{8}DUCK.\0": f"a DuckDB database. {_AS_TABLE}",
    rb"ARROW1\0|FEA1\0": f"an Arrow (Feather) file. {_AS_TABLE}",
    rb"Obj\x01": f"an Avro file. {_AS_TABLE}",
    rb"ORC[\0-\x08\x0e-\x1f]": f"an ORC file. {_AS_TABLE}",
    rb"\x89HDF\r\n": f"an HDF5 file. {_AS_TABLE}",
    rb"MATLAB \d\.\d MAT-file": f"a MATLAB file. {_AS_TABLE}, or as Matrix Market",
    rb"\x93NUMPY": f"a NumPy array. {_AS_TABLE}",
    rb"\x80[\x02-\x05][\x95\]}c(]": f"a Python pickle. {_AS_TABLE}",
    rb"RD[XA][23]\n|X\n\0\0\0": f"an R data file. {_AS_TABLE}",
    rb"\x89PNG\r\n|\xff\xd8\xff": "a picture. Leave it out",
}

Span = tuple[int, int]
"""The bytes of a file's content from one offset up to another."""


class Stamp(NamedTuple):
    """A file's size and time of modification, which change whenever it is written to."""

    size: int
    modified: int

    @classmethod
    def of(cls, path: Path) -> "Stamp":
        status = path.stat()
        return cls(status.st_size, status.st_mtime_ns)


class Inherited(NamedTuple):
    """What a freshly rotated file inherits from its log's earlier files, as it may not show it."""

    header: list[str] | None = None
    events: list[str] | None = None
    """The kinds of event that were taken as clicks and impressions."""


NOTHING_INHERITED = Inherited()


@dataclass
class InputFile:
    name: str
    path: Path
    archive: str | None = None
    """The name of the archive that it came in."""
    entry: zipfile.ZipInfo | None = None
    """The file's entry in the zip archive at `path`, if it is in one."""
    within: "InputFile | None" = None
    """The outermost archive that holds it."""
    stamp: Stamp | None = None
    """The stamp from before reading. Only a file that was named by its path has one."""
    limit: int | None = None
    """Only so many bytes of its content are read, since more may be added at any time."""
    inherited: Inherited = NOTHING_INHERITED

    def __post_init__(self) -> None:
        self.name = as_utf8(self.name)

    @contextmanager
    def _stored(self) -> Iterator[IO[bytes]]:
        try:
            if self.entry:
                with zipfile.ZipFile(self.path) as archive, archive.open(self.entry) as file:
                    yield file
            else:
                with self.path.open("rb") as file:
                    yield file
        except (OSError, zipfile.BadZipFile, *compression.DAMAGE) as error:
            if isinstance(error, OSError) and error.errno:
                raise InputError(f"Cannot read {self.name}: {error.strerror}.") from error
            raise damaged(self.name, error) from error
        except NotImplementedError as error:
            raise InputError(f"Cannot read {self.name} ({error}). Unzip it first.") from error

    @cached_property
    def _magic(self) -> bytes:
        with self._stored() as file:
            return file.read(compression.MAGIC_LENGTH)

    @property
    def is_compressed(self) -> bool:
        return compression.is_compressed(self._magic)

    def blocks(self) -> Iterator[bytes]:
        with self._stored() as file:
            blocks = compression.uncompressed_blocks(file, self._magic)
            yield from blocks if self.limit is None else _first_bytes(blocks, self.limit)

    @cached_property
    def start(self) -> bytes:
        return next(self.blocks(), b"")[:4096]

    @cached_property
    def format(self) -> str:
        """ "text", "tar" or a name in `_BINARY_FORMATS`. A workbook is a "zip"."""
        if self.start[257:263] in (b"ustar\0", b"ustar ") and b"\0" in self.start[:257]:
            return "tar"
        for magic, what in _NOT_READ.items():
            if re.match(magic, self.start):
                raise InputError(f"{self.name} is {what}.")
        names = (name for magic, name in _BINARY_FORMATS.items() if re.match(magic, self.start))
        return next(names, "text")

    @property
    def is_archive(self) -> bool:
        return self.format in ("zip", "tar")

    @cached_property
    def content(self) -> Content:
        """The hashes of the uncompressed bytes. A line far past the limit is refused on the way."""
        has_lines = self.format == "text" and not self.start.lstrip().startswith(b"<")
        return content_of(self._checked_blocks() if has_lines else self.blocks())

    @property
    def digest(self) -> str:
        return self.content.digest

    def _checked_blocks(self) -> Iterator[bytes]:
        unbroken = 0
        for block in self.blocks():
            unbroken = 0 if b"\n" in block or b"\r" in block else unbroken + len(block)
            if unbroken > 2 * self.longest_line:
                raise self.line_too_long()
            yield block

    @cached_property
    def first_text(self) -> str:
        """Its start without a byte order mark, in which ASCII is right in any encoding."""
        return self.start.decode("latin-1").replace("\0", "").lstrip("\xef\xbb\xbf\xfe\xff \r\n")

    @property
    def longest_line(self) -> int:
        return LONGEST_JSON_LINE if re.match(JSON_START, self.first_text) else LONGEST_LINE

    def line_too_long(self, line: int | None = None) -> InputError:
        place = f"{self.name}, line {line}" if line else self.name
        return InputError(
            f"{place}: a line is longer than the limit of {self.longest_line // 2**20} MB. "
            "Check that this is a log with one row a line."
        )

    def has_changed(self) -> bool:
        """Return whether the file has changed since its stamp, apart from bytes beyond `limit`."""
        if not self.stamp or not self.path.exists() or Stamp.of(self.path) == self.stamp:
            return False
        if self.limit is None:
            return True
        return self.content.length != self.limit or replace(self).content != self.content

    def on_disk(self, scratch: Path) -> Path:
        """Return a file with the uncompressed content, for formats that need to seek."""
        if not self.entry and not self.is_compressed:
            return self.path
        copy = scratch / self.digest
        if not copy.exists():
            with copy.open("wb") as file:
                file.writelines(self.blocks())
        return copy


def _first_bytes(blocks: Iterator[bytes], count: int) -> Iterator[bytes]:
    for block in blocks:
        yield block[:count]
        count -= len(block)
        if count <= 0:
            return


def is_data(name: str) -> bool:
    """Return whether a path inside a folder or archive is neither hidden nor a README."""
    parts = (part for part in name.lower().split("/") if part not in (".", ".."))
    return not any(part.startswith(_NOT_DATA) for part in parts)


def some_of(names: list[str]) -> str:
    more = f" and {len(names) - 8:,} more" if len(names) > 8 else ""
    return ", ".join(map(repr, names[:8])) + more


def damaged(name: str, cause: object) -> InputError:
    return InputError(f"{name} is damaged or cut short ({cause}). Fetch it again.")
