"""Work out how much of a file a graph's loads have counted, whatever the file is called now."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from graphsim.errors import InputError
from graphsim.ingest import growth, origins
from graphsim.ingest.layouts.filters import unfiltered
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.opening.content import Prefix
from graphsim.ingest.opening.files import NOTHING_INHERITED, Inherited, InputFile, Span
from graphsim.ingest.origins import Origin
from graphsim.store.catalog import LoadRecord

_SURE_LENGTH = 256
"""A shared prefix proves nothing below this many bytes: two logs may start alike by chance."""


class LoadedFile(NamedTuple):
    origin: Origin
    load: LoadRecord


class LoadedPart(NamedTuple):
    """Some bytes of a file, and the load that counted them."""

    origin: Origin
    load: LoadRecord
    prefix: Prefix

    @property
    def spans(self) -> list[Span]:
        return self.origin.spans or [(0, self.prefix.length)]

    @property
    def has_half_a_row(self) -> bool:
        """Whether the graph holds a row that was read from a line that has since grown."""
        return self.prefix.cuts_a_line and not self.load.removal_reason

    def overlaps(self, other: "LoadedPart") -> bool:
        return any(a < d and c < b for a, b in self.spans for c, d in other.spans)


@dataclass(frozen=True)
class Overlap:
    new: list[Span]
    """The bytes that are still to be counted."""
    loads: list[int]
    """The numbers of the loads that counted the others."""
    superseded: list[LoadRecord]
    """The loads that read half a row. They must be taken back, and their bytes are in `new`."""
    inherited: Inherited = NOTHING_INHERITED


def loaded_files(loads: Iterable[LoadRecord]) -> list[LoadedFile]:
    return [LoadedFile(o, load) for load in loads for o in origins.from_json(load.origins)]


def parts_of(file: InputFile, loaded: list[LoadedFile]) -> list[LoadedPart]:
    """Return the parts of the file that earlier loads have read, oldest first."""
    found = growth.loaded_prefixes(file, (origin for origin, _ in loaded))
    parts = [LoadedPart(o, load, found[o.content]) for o, load in loaded if o.content in found]
    return sorted(parts, key=lambda part: part.load.revision)


def is_same_log(file: InputFile, parts: list[LoadedPart]) -> bool:
    sure_length = min(_SURE_LENGTH, file.content.length)
    return any(part.prefix.length >= sure_length or part.origin.is_at(file.path) for part in parts)


def overlap_by_hand(source: Source, present: list[LoadedFile]) -> Overlap | None:
    """Find the overlap with the graph's present loads that read the same columns and rows."""

    def was_read_alike(part: LoadedPart) -> bool:
        digest = source.digest_with(part.origin.content)
        return part.origin.counts and not {digest, unfiltered(digest)}.isdisjoint(part.load.digests)

    parts = list(filter(was_read_alike, parts_of(source.file, present)))
    return _overlap(source.file, parts) if is_same_log(source.file, parts) else None


def overlap_in_folder(file: InputFile, ever_loaded: list[LoadedFile]) -> Overlap | None:
    """Find the overlap with present and past loads, so that rows that were removed stay out."""
    parts = parts_of(file, ever_loaded)
    overlap = _overlap(file, parts) if parts else None
    if overlap and not overlap.new:
        return overlap
    for origin, load in ever_loaded:
        if _is_older_state(file, origin, load):
            return Overlap([], [load.revision], [])
    return overlap


def _is_older_state(file: InputFile, origin: Origin, load: LoadRecord) -> bool:
    """Return whether the load read all of this file's content, and more after it."""
    if load.removal_reason == "superseded" and origin.content == file.digest:
        return True
    if not growth.is_start_of(file, origin):
        return False
    if load.removal_reason == "unloaded" and origin.is_at(file.path):
        # The user has cut the wrong rows off, unless only an unfinished line is missing.
        return origin.content in growth.loaded_prefixes(replace(file, limit=None), [origin])
    return True


def _overlap(file: InputFile, parts: list[LoadedPart]) -> Overlap:
    superseded = [part.load for part in parts if part.has_half_a_row]
    for load in superseded:
        if len(load.files) > 1:
            raise InputError(
                f"{file.name} ended in half a line when load {load.revision} read it with other "
                f"files. Take that back with 'graphsim unload' and --load {load.revision}, and "
                "load them anew."
            )
    ends = {end for part in parts for span in part.spans for end in span}
    ends_in_order = sorted(ends | {0, file.content.length})
    position = {end: at for at, end in enumerate(ends_in_order)}
    counted_by: list[int | None] = [None] * (len(ends_in_order) - 1)
    for part in parts:  # the latest load of some bytes decides
        is_void = part.has_half_a_row or part.load.removal_reason == "superseded"
        for low, high in part.spans:
            for at in range(position[low], position[high]):
                counted_by[at] = None if is_void else part.load.revision
    pieces = zip(pairwise(ends_in_order), counted_by, strict=True)
    new = _joined(span for span, number in pieces if number is None)
    loads = sorted(set(filter(None, counted_by)))
    return Overlap(new, loads, superseded, parts[-1].origin.inherited)


def _joined(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for low, high in spans:
        if joined and joined[-1][1] == low:
            low = joined.pop()[0]
        joined.append((low, high))
    return joined
