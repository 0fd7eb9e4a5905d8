"""Read what the watcher needs to know of a graph's loads, past and present."""

from dataclasses import dataclass
from pathlib import Path

from graphsim.errors import NotFoundError, as_utf8
from graphsim.ingest.opening.files import NOTHING_INHERITED, Inherited, Stamp
from graphsim.ingest.options import LoadOptions, stored_options
from graphsim.ingest.origins import log_name
from graphsim.jobs.load.overlap import LoadedFile, loaded_files
from graphsim.store import catalog
from graphsim.store.catalog import GraphRecord, LoadRecord
from graphsim.store.database import Database
from graphsim.store.statements import statement


@dataclass(frozen=True)
class History:
    changed_at: float
    generation: int
    """This rises whenever the graph forgets loads, as after a drop or a restored backup."""
    load_ids: set[str]
    options: LoadOptions
    files: list[LoadedFile]
    stamps: set[tuple[Path, Stamp]]
    """The files that need not be opened, because a load read them in exactly this state."""
    inherited: dict[str, Inherited]
    """The latest header and events of each log, by the log's name."""

    def inherited_by(self, path: Path) -> Inherited:
        return self.inherited.get(log_name(as_utf8(path.name)), NOTHING_INHERITED)


class HistoryReader:
    """Reads a graph's History. Past loads pile up and never change, so each is read only once."""

    def __init__(self, graph: str, folder: Path) -> None:
        self._graph, self._folder = graph, folder
        self._past: dict[str, tuple[LoadRecord, list[LoadedFile]]] = {}
        self._latest: History | None = None

    def read(self, database: Database) -> History:
        record = catalog.find_graph(database, self._graph)
        if record is None or record.attachment:
            raise NotFoundError(
                f"{self._folder} has files for the graph {self._graph!r}, which has no load to "
                "take its kind and options from. Load a first file with 'graphsim load', or name "
                "another graph with --graph."
            )
        if not self._latest or self._latest.changed_at != record.changed_at:
            self._latest = self._history(database, record)
        return self._latest

    def _history(self, database: Database, record: GraphRecord) -> History:
        # Read present loads first, so that a load that is retired meanwhile is not missed.
        present = catalog.present_loads(database, self._graph)
        self._read_past(database)
        by_id = {load.id: (load, loaded_files([load])) for load in present} | self._past
        in_order = sorted(by_id.values(), key=lambda entry: entry[0].revision)
        files = [file for _, its_files in in_order for file in its_files]
        examples = [
            load for load, _ in in_order if load.options and load.removal_reason != "unloaded"
        ]
        before = self._latest
        return History(
            record.changed_at,
            generation=before.generation + bool(before.load_ids - by_id.keys()) if before else 0,
            load_ids=set(by_id),
            options=stored_options(record.layout.kind, examples[-1].options if examples else None),
            files=files,
            stamps={(Path(o.path), o.stamp) for o, _ in files if o.path},
            inherited={log_name(o.name): o.inherited for o, _ in files if any(o.inherited)},
        )

    def _read_past(self, database: Database) -> None:
        ids = database.read_one(statement("catalog/past_load_ids", graph=self._graph))["ids"]
        unread = [load_id for load_id in ids if load_id not in self._past]
        if unread:
            file = "catalog/some_past_loads"
            for load in LoadRecord.read(database.read, file, graph=self._graph, ids=unread):
                self._past[load.id] = load, loaded_files([load])
        self._past = {load_id: self._past[load_id] for load_id in ids if load_id in self._past}
