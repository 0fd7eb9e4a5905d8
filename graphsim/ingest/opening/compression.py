"""Read a stream of bytes in blocks, through gzip, bzip2, xz or zstd."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Iterator
from typing import IO

import zstandard

BLOCK = 2**22
MAGIC_LENGTH = 10
DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zstandard.ZstdError)

_GZIP, _XZ, _ZSTD = b"\x1f\x8b", b"\xfd7zXZ\0", b"\x28\xb5\x2f\xfd"
_BZIP2 = re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)")


def is_compressed(magic: bytes) -> bool:
    return magic.startswith((_GZIP, _XZ, _ZSTD)) or bool(_BZIP2.match(magic))


def uncompressed_blocks(file: IO[bytes], magic: bytes) -> Iterator[bytes]:
    if magic.startswith(_ZSTD):
        return _zstd_blocks(iter(lambda: file.read(2**12), b""))
    stream: IO[bytes] | io.BufferedIOBase = file
    if magic.startswith(_GZIP):
        stream = gzip.GzipFile(fileobj=file, mode="rb")
    elif magic.startswith(_XZ):
        stream = lzma.LZMAFile(file)  # noqa: SIM115
    elif _BZIP2.match(magic):
        stream = bz2.BZ2File(file)
    return iter(lambda: stream.read(BLOCK), b"")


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


class BlockReader(io.RawIOBase):
    """A file object over blocks of bytes, for libraries that need a file."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks, self._rest = filter(None, blocks), memoryview(b"")

    def read(self, size: int = -1, /) -> bytes:
        self._rest = self._rest or memoryview(next(self._blocks, b""))
        piece = self._rest if size < 0 else self._rest[:size]
        self._rest = self._rest[len(piece) :]
        return bytes(piece)
