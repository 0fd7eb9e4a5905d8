"""The follower keeps a copy of each graph current. Requests never wait for it, or for Neo4j."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from graphsim.domain.decisions import PIN, Decisions
from graphsim.errors import NotFoundError, UnavailableError, describe
from graphsim.jobs.worker.events import log_event
from graphsim.runtime.allocator import release_freed_memory
from graphsim.service.answers import Answers, Presence
from graphsim.service.copies import GraphCopy
from graphsim.store import catalog, keys
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.decisions import DecisionStore, State

RETRY_SECONDS = 60
"""A graph that could not be read is tried again after this time, or once it has changed."""

Records = tuple[GraphRecord, list[ResultRecord]]


@dataclass
class Followed:
    """It holds what is known of one graph."""

    store: DecisionStore
    records: Records
    decisions: dict[str | None, Decisions] = field(default_factory=dict)
    pinned_nodes: Presence = field(default_factory=dict)
    state: State | None = None
    copy: GraphCopy | None = None
    answers: Answers | None = None
    outdated_since: float | None = None
    error: str | None = None
    failed: tuple[Records, float] | None = None

    @property
    def seconds_behind(self) -> float:
        since = self.outdated_since
        return 0.0 if since is None else time.monotonic() - since


class Follower:
    """One thread watches the records and decisions. Another reads graphs, which can take long."""

    def __init__(self, connect: Callable[[], Database], graph: str | None, interval: float) -> None:
        self._connect, self._only, self._interval = connect, graph, interval
        self.graphs: dict[str, Followed] = {}
        self.has_database = self.has_read_all = self._has_looked = False
        self._last_error: str | None = None
        self._publishing = threading.Lock()
        self._stopped, self._has_news = threading.Event(), threading.Event()
        loops = self._keep_watching, self._keep_copying
        self._threads = [threading.Thread(target=loop, daemon=True) for loop in loops]

    def start(self) -> None:
        """A wrong address or password raises. A server that is down is waited for."""
        with suppress(UnavailableError):
            self._watch()
        for thread in self._threads:
            thread.start()

    def stop(self, seconds: float) -> None:
        self._stopped.set()
        self._has_news.set()
        for thread in self._threads:
            thread.join(seconds)

    def answers(self, graph: str) -> Answers:
        followed = self.graphs.get(graph)
        if followed and followed.answers:
            return followed.answers
        if followed or not self._has_looked:
            cause = followed.error if followed else self._last_error
            raise UnavailableError(f"{graph!r} has not been read yet. {cause or 'Try again soon.'}")
        if self._only not in (None, graph):
            raise NotFoundError(f"This service has only the graph {self._only!r}.")
        others = ", ".join(map(repr, self.graphs))
        advice = f", or pass one of these as `graph`: {others}." if others else "."
        raise NotFoundError(f"The graph {graph!r} is empty. Fill it with 'graphsim load'{advice}")

    def _keep_watching(self) -> None:
        while not self._stopped.wait(self._interval):
            try:
                self._watch()
            except Exception as error:
                if self.has_database or not self._last_error:
                    log_event("waiting", error=describe(error))
                self.has_database, self._last_error = False, describe(error)

    def _watch(self) -> None:
        database, graphs = self._connect(), {}
        catalog.stored_format(database)
        for record in catalog.graphs(database, self._only):
            if not record.dropping:
                graphs[record.graph] = self._looked_at(database, record)
        if self._last_error:
            log_event("connected")
        self.graphs, self._last_error = graphs, None
        self.has_database = self._has_looked = True
        self._has_news.set()

    def _looked_at(self, database: Database, record: GraphRecord) -> Followed:
        records = record, catalog.results(database, record.graph)
        followed = self.graphs.get(record.graph) or Followed(DecisionStore(record.graph), records)
        state, pinned = followed.store.state(database.read), followed.pinned_nodes
        decisions = followed.store.by_side(database.read, state)
        if (state, records) != (followed.state, followed.records) or (state and state.pending):
            pinned = _pinned_nodes(database, record, decisions, pinned)
        with self._publishing:
            followed.records, followed.decisions = records, decisions
            followed.state, followed.pinned_nodes = state, pinned
            _publish(followed)
        return followed

    def _keep_copying(self) -> None:
        while self._has_news.wait() and not self._stopped.is_set():
            self._has_news.clear()
            for followed in self.graphs.values():
                if _is_due(followed) and not self._stopped.is_set():
                    self._copy(followed)
            if not self.has_read_all and all(f.copy or f.error for f in self.graphs.values()):
                self.has_read_all = True
                log_event("ready", graphs=list(self.graphs))

    def _copy(self, followed: Followed) -> None:
        records, start = followed.records, time.monotonic()
        graph = records[0].graph
        try:
            copy = GraphCopy.read(self._connect(), *records, followed.copy)
        except (NotFoundError, UnavailableError):
            return  # a result was replaced meanwhile, or Neo4j went; the next look shows which
        except Exception as error:
            if not self._stopped.is_set():
                followed.error, followed.failed = describe(error), (records, time.monotonic())
                log_event("failed", graph=graph, error=followed.error)
            return
        with self._publishing:
            followed.copy, followed.error, followed.failed = copy, None, None
            # It has all that had happened when it began.
            followed.outdated_since = start
            _publish(followed)
        release_freed_memory()
        log_event("read", graph=graph, elapsed=round(time.monotonic() - start, 3))


def _pinned_nodes(
    database: Database, record: GraphRecord, decisions: dict[str | None, Decisions], known: Presence
) -> Presence:
    """Look up the nodes that pins name, and those that earlier pins named."""
    layout = record.layout
    named = {side: set(known[side]) for side in known if side in layout.kind.sides}
    for target_side, stored in decisions.items():
        pins = [pair for pair, decision in stored.by_pair.items() if decision.verdict == PIN]
        for side, some in layout.side(layout.kind.default_side, target_side).ends_of(pins).items():
            named.setdefault(side.name, set()).update(some)
    found = {side: set(keys.known(database, layout.side(side), [*named[side]])) for side in named}
    return {side: {key: key in found[side] for key in named[side]} for side in named}


def _is_due(followed: Followed) -> bool:
    if followed.failed:
        records, when = followed.failed
        return records != followed.records or time.monotonic() > when + RETRY_SECONDS
    return followed.outdated_since is not None


def _publish(followed: Followed) -> None:
    copy, old, decided = (
        followed.copy,
        followed.answers,
        (followed.decisions, followed.pinned_nodes),
    )
    if copy and not (old and old.copy is copy and (old.decisions, old.pinned_nodes) == decided):
        answers = Answers(copy, *decided)
        answers.warm_up()
        followed.answers = answers
    if copy and copy.is_current(*followed.records):
        followed.outdated_since = None
    elif followed.outdated_since is None:
        followed.outdated_since = time.monotonic()
