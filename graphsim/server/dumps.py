"""This module writes, checks and unpacks dumps of a database, in Neo4j's own format."""

import gzip
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import zstandard

from graphsim.errors import DatabaseError, InputError
from graphsim.runtime import progress
from graphsim.server import config
from graphsim.server.admin import admin_tool, last_lines
from graphsim.server.process import LocalServer

_ZSTD, _GZIP = b"DZV1", b"DGV1"


class UncleanStopError(DatabaseError):
    """The server was killed, and has not yet recovered from its transaction log."""


def write_dump(server: LocalServer, java: list[str], target: IO[bytes]) -> None:
    """Dump the database into `target`. The server must be stopped."""
    command = ["database", "dump", "neo4j", "--to-stdout"]
    settings = config.storage_settings(server.extra_settings())
    target.seek(0)
    target.truncate()
    with progress.step("Writing the dump"), tempfile.TemporaryFile() as output:
        with admin_tool(server, java, command, server.folder, settings, stderr=output) as tool:
            assert tool.stdout
            shutil.copyfileobj(tool.stdout, target)  # Java would not notice a full disk
        output.seek(0)
        said = output.readlines()
    if tool.returncode:
        is_unclean = any(b"Active logical log" in line for line in said)
        raise (UncleanStopError if is_unclean else DatabaseError)(
            f"Neo4j could not dump the database, so there is no new backup. Check that 'graphsim "
            f"db start' works. Its last words:\n{last_lines(said)}"
        )


def unpacked_size(path: Path) -> int:
    """Return a dump's unpacked size, and verify its checksum, which Neo4j's loader ignores."""
    with progress.step("Checking the dump"), path.open("rb") as file:
        kind = file.read(len(_ZSTD))
        if kind not in (_ZSTD, _GZIP):
            raise InputError(
                f"{path} is not a Neo4j dump. Name a file that 'graphsim db backup' wrote, and "
                "unpack it first if it was compressed since. Nothing was changed."
            )
        try:
            return sum(map(len, _from_zstd(file) if kind == _ZSTD else _from_gzip(file)))
        except (EOFError, gzip.BadGzipFile, zlib.error, zstandard.ZstdError) as error:
            raise InputError(
                f"{path} is damaged or cut short ({error}). Copy it again, or use another "
                "backup. Nothing was changed."
            ) from error


def _from_zstd(file: IO[bytes]) -> Iterator[bytes]:
    frame = zstandard.ZstdDecompressor().decompressobj()
    while not frame.eof:
        if not (block := file.read(2**12)):  # small, since empty pages shrink 30,000-fold
            raise EOFError("its end is missing")
        yield frame.decompress(block)


def _from_gzip(file: IO[bytes]) -> Iterator[bytes]:
    with gzip.GzipFile(fileobj=file) as content:
        while block := content.read(2**20):
            yield block


def unpack(server: LocalServer, path: Path, into: LocalServer) -> None:
    """Load a dump into the server `into`, whose home is in the staging folder of `server`."""
    java, command = into.java_command(), ["database", "load", "neo4j", "--from-stdin"]
    with (
        progress.step("Unpacking the dump"),
        path.open("rb") as file,
        admin_tool(server, java, command, into.folder, stdin=file) as tool,
    ):
        said = last_lines(tool.stdout or ())
    if tool.returncode:
        raise InputError(
            f"Neo4j could not unpack {path}. Check the free disk, and that GRAPHSIM_NEO4J_VERSION "
            f"is as it was for the backup. Nothing was changed. Its last words:\n{said}"
        )
