"""Find where the last whole row ends, in a file that a program may still be writing."""

import re

from graphsim.ingest.limits import LONGEST_LINE
from graphsim.ingest.opening.files import InputFile

_MOST_LINES_IN_A_ROW = 1000
"""A stray quote holds back no more lines than this."""
_HAS_LONG_RECORDS = r"<|[\[{]\s*\n|\[\s*\{|(.*\n){0,5}(@\w+\{|TY  -|PT \w\s*\n)"
"""XML, a JSON document, BibTeX, RIS and tagged text have records of many lines."""
_QUOTED_CELL = rb'(?<![^,;|\t\r\n])"(?:[^"]|"")*+(?:"|\Z)'
_WHOLE_ROWS = re.compile(rb"(?:(?:%s|[^\r\n])*+[\r\n])*+" % _QUOTED_CELL)


def has_plain_rows(file: InputFile) -> bool:
    """Return whether the file can be cut after any row, unlike gzip, Parquet, XML or UTF-16."""
    if file.format != "text" or file.is_compressed:
        return False
    return b"\0" not in file.start and not re.match(_HAS_LONG_RECORDS, file.first_text)


def end_of_whole_rows(file: InputFile, size: int) -> int:
    """Return the offset after the last line break outside quotes, in the first `size` bytes."""
    with file.path.open("rb") as opened:
        start = opened.seek(max(size - LONGEST_LINE, 0))
        tail = opened.read(size - start)
    last_lines = b"".join(tail.splitlines(keepends=True)[-_MOST_LINES_IN_A_ROW:])
    whole = _WHOLE_ROWS.match(last_lines)
    assert whole
    return start + len(tail) - len(last_lines) + whole.end()
