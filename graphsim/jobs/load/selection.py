"""Select which of a load's files to read, and which bytes of each, so that no row counts twice."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from graphsim.ingest.layouts.filters import unfiltered
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.options import LoadOptions
from graphsim.jobs.load.overlap import (
    LoadedFile,
    Overlap,
    loaded_files,
    overlap_by_hand,
    overlap_in_folder,
)
from graphsim.store import catalog
from graphsim.store.catalog import GraphRecord, LoadRecord
from graphsim.store.database import Database

EverLoaded = Callable[[Database], list[LoadedFile]]
"""A function that returns the files of a graph's present and past loads."""


@dataclass
class Selection:
    sources: list[tuple[Source, int]] = field(default_factory=list)
    """The sources to read, each with how often its content was loaded before."""
    overlaps: dict[Source, Overlap] = field(default_factory=dict)
    """The overlap of each source that starts with a file that was loaded before."""

    @property
    def superseded(self) -> list[LoadRecord]:
        loads = (load for overlap in self.overlaps.values() for load in overlap.superseded)
        return list({load.id: load for load in loads}.values())

    def notes(self) -> list[str]:
        notes = []
        for source, overlap in self.overlaps.items():
            notes += [
                f"{source.name} ended in half a line when load {load.revision} read it, so this "
                "load takes the place of that one"
                for load in overlap.superseded
            ]
            if overlap.loads and source.lines:
                notes.append(
                    f"{source.name} has rows that were loaded before, last in load "
                    f"{overlap.loads[-1]}. Only the others count, from line {source.lines[0][0]:,}"
                )
        return notes


def select(
    database: Database | None,
    record: GraphRecord,
    sources: list[Source],
    options: LoadOptions,
    ever_loaded: EverLoaded | None,
) -> Selection:
    loads = catalog.loads(database, record.graph) if database and not options.replace else []
    loaded = Counter(digest for load in loads for digest in load.digests)
    known = ever_loaded(database) if ever_loaded and database else loaded_files(loads)
    chosen, taken = Selection(), Counter[str]()
    for source in sources:
        digest, overlap = source.digest, None
        if ever_loaded:
            overlap = overlap_in_folder(source.file, known)
        elif not options.force:
            overlap = overlap_by_hand(source, known)
        is_new = overlap.new if overlap else not (loaded[digest] or loaded[unfiltered(digest)])
        if options.force or (is_new and not taken[digest]):
            chosen.sources.append((source, loaded[digest] + taken[digest]))
            taken[digest] += 1
            if overlap:
                chosen.overlaps[source] = overlap
    # A forced load that was interrupted is finished by its rerun, not added once more.
    unfinished = [load.digests for load in loads if load.revision > record.applied]
    if options.force and [source.digest for source, _ in chosen.sources] in unfinished:
        return Selection()
    return chosen
