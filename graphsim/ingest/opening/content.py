"""Hash a file's bytes, to recognise it after it is renamed, compressed or extended."""

import hashlib
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

MARK_LENGTH = 8
_BREAKS = (b"\n", b"\r")


class Content(NamedTuple):
    digest: str
    length: int
    marks: str
    """Short hashes of the first 1, 2, 3 ... lines, joined. From line 8 on, they thin out.

    They show whether one file is the start of another, when only one of the two is at hand.
    """


class Prefix(NamedTuple):
    """A file's bytes up to some length."""

    digest: str
    cuts_a_line: bool
    length: int


def content_of(blocks: Iterable[bytes]) -> Content:
    digest, marks = hashlib.sha256(), ""
    length, lines, marked_line, is_in_a_line = 0, 0, 1, False
    for block in filter(None, blocks):
        line_ends = np.flatnonzero(np.frombuffer(block, np.uint8) == ord("\n")) + 1
        hashed = 0
        while marked_line <= lines + len(line_ends):
            end = line_ends[marked_line - lines - 1]
            digest.update(block[hashed:end])
            marks += digest.hexdigest()[:MARK_LENGTH]
            hashed, marked_line = end, marked_line + max(1, marked_line // 4)
        digest.update(block[hashed:])
        length, lines = length + len(block), lines + len(line_ends)
        is_in_a_line = not block.endswith(b"\n")
    if is_in_a_line and marked_line == lines + 1:
        marks += digest.hexdigest()[:MARK_LENGTH]
    return Content(digest.hexdigest(), length, marks)


def prefixes(blocks: Iterable[bytes], lengths: Iterable[int]) -> dict[int, Prefix]:
    """Return the file's prefix for each of these lengths that is shorter than the file."""
    digest, found = hashlib.sha256(), {}
    wanted, passed, before = sorted(set(lengths), reverse=True), 0, b""
    for block in blocks:
        hashed = 0
        while wanted and wanted[-1] < passed + len(block):
            end = wanted.pop() - passed
            digest.update(block[hashed:end])
            last, following = before + block[max(end - 4, 0) : end], block[end : end + 4]
            cuts_a_line = _is_inside_a_line(last, following)
            found[passed + end] = Prefix(digest.hexdigest(), cuts_a_line, passed + end)
            hashed = end
        if not wanted:
            break
        digest.update(block[hashed:])
        passed, before = passed + len(block), block[-4:]
    return found


def _is_inside_a_line(before: bytes, after: bytes) -> bool:
    # UTF-16 and UTF-32 pad a line break with zero bytes.
    before, after = before.rstrip(b"\0"), after.lstrip(b"\0")
    return bool(before) and not before.endswith(_BREAKS) and not after.startswith(_BREAKS)
