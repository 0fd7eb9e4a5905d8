"""Recognise a file that has grown since it was loaded, and read only its new part."""

import io
from collections.abc import Iterable
from dataclasses import replace

from graphsim.ingest.decoding.lines import Lines
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.opening import compression
from graphsim.ingest.opening.content import MARK_LENGTH, Prefix, prefixes
from graphsim.ingest.opening.files import InputFile, Span
from graphsim.ingest.origins import Origin


def loaded_prefixes(file: InputFile, origins: Iterable[Origin]) -> dict[str, Prefix]:
    """Return the prefixes of the file that may be these origins, and the whole file, by digest."""
    content, lengths = file.content, {}
    if file.format == "text":
        for origin in origins:
            # The origin's last line hash may be of a line that has grown since.
            if content.marks.startswith(origin.marks[:-MARK_LENGTH]):
                lengths[origin.content] = _length(origin, file)
    shorter = {length for length in lengths.values() if 0 < length < content.length}
    found = prefixes(file.blocks(), shorter).values() if shorter else ()
    whole = Prefix(content.digest, False, content.length)
    return {prefix.digest: prefix for prefix in (*found, whole)}


def _length(origin: Origin, file: InputFile) -> int:
    """Return an origin's uncompressed length. Earlier releases stored only its size on disk."""
    if origin.length is not None:
        return origin.length
    if not file.is_compressed or origin.path != str(file.path.absolute()):
        return origin.size
    with file.path.open("rb") as opened:
        stored = opened.read(origin.size)
    try:
        return sum(map(len, compression.uncompressed_blocks(io.BytesIO(stored), stored)))
    except (OSError, *compression.DAMAGE):
        return 0


def is_start_of(file: InputFile, origin: Origin) -> bool:
    """Return whether the file is an earlier, shorter state of the origin, by their line hashes."""
    content = file.content
    is_shorter = content.length < (origin.length or 0)
    return is_shorter and bool(content.marks) and origin.marks.startswith(content.marks)


def limit_to_spans(source: Source, spans: list[Span] | None) -> None:
    """Make the source yield only the rows that end in these spans of bytes. None means all rows."""
    source.spans, source.lines = spans, None
    if spans is None:
        return
    file = source.file
    offsets = {offset for span in spans for offset in span} - {file.content.length}
    lines_before = {}
    for offset, prefix in prefixes(file.blocks(), offsets).items():
        lines = Lines(replace(file, limit=offset), source.table.encoding)
        lines_before[offset] = sum(map(len, lines)) - prefix.cuts_a_line
    source.lines = [(lines_before[low] + 1, lines_before.get(high, 2**62)) for low, high in spans]
