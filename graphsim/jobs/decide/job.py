"""Block, pin and undo. They wait for no lease, only for the transactions in flight."""

import logging
import time
import uuid
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial

from graphsim.domain.decisions import PIN, Decisions, Pair, described, every, queries_in
from graphsim.domain.kinds import Kind
from graphsim.errors import DatabaseError, NotFoundError, UsageError, as_utf8
from graphsim.ingest.limits import LONGEST_KEY
from graphsim.store import catalog, keys
from graphsim.store.batches import in_batches
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database, Run
from graphsim.store.decided_lists import DecidedLists
from graphsim.store.decisions import DecisionStore, remove_unused_nodes
from graphsim.store.layout import Side
from graphsim.store.lease import Lease, between_writes
from graphsim.summaries import Decision, DecisionSummary
from graphsim.text.tombstones import Tombstones

log = logging.getLogger(__name__)

_LISTS_PER_TRANSACTION = 500
_SECONDS_APART = 1e-5  # keeps the order of a file's pins

Change = tuple[list[Decision], list[Pair]]
"""A change is the decisions to save, and the pairs whose decisions are to go."""


def apply_after_run(lease: Lease, lists: DecidedLists) -> None:
    """Apply the decisions to the lists that a run left alone because their scores were the same."""
    if lists.store.state(lease.database.read) is None:
        return
    sources = lists.touched_by(lease.database.read, None)

    def apply_batch(low: int, high: int) -> None:
        lease.transact(lambda run: lists.apply(run, sources[low:high], tidy=True))

    in_batches(apply_batch, len(sources), _LISTS_PER_TRANSACTION)


def checked_key(side: Side, text: str) -> str:
    key, noun = side.key_of(as_utf8(text)), "query" if side.name == "queries" else "key"
    if not key.strip() or len(key.encode()) > LONGEST_KEY:
        raise UsageError(f"A {noun} must have 1 to {LONGEST_KEY:,} bytes. Check its text.")
    return key


class _RolledBackError(Exception):
    pass


class Decider:
    """It decides on the lists of queries or items. Queries' lists may lead to `target_side`."""

    def __init__(
        self, database: Database, record: GraphRecord, target_side: str | None = None
    ) -> None:
        side = record.layout.side(record.layout.kind.default_side)
        if not side.has_decisions:
            raise UsageError(
                f"Blocks and pins go with clicks or items, and {record.graph!r} holds "
                f"{record.kind}. Check --graph."
            )
        if side.name == "items" and target_side not in (None, "items"):
            raise UsageError("Items list other items. Leave out --target-side.")
        self._database, self._record = database, record
        self._store = DecisionStore(record.graph)
        self._side = record.layout.side(side.name, target_side)
        self._target_side = self._side.target_side

    @property
    def side_name(self) -> str:
        return self._side.name

    def current(self) -> Decisions:
        return self._store.current(self._database.read, self._target_side)

    def decide(self, verdict: str, query: str | None, rewrite: str) -> DecisionSummary:
        pair = self.pair_of(query, rewrite)

        def change(stored: Decisions) -> Change:
            if verdict == PIN and (None, pair[1]) in stored.by_pair:
                raise UsageError(
                    f"{pair[1]!r} is blocked for {every(self._side.name)}, so it cannot be pinned. "
                    "Lift that first, with 'graphsim undo' and that key alone."
                )
            return _news(stored, [Decision(verdict, *pair, time.time())]), []

        self._check_side(pair[1], rewrite)
        unknown = [
            (key, side.name)
            for side, named in self._side.ends_of([pair]).items()
            for key in sorted(set(named) - set(keys.titles(self._database, side, named)))
        ]
        summary = self._change(change)
        is_added = verdict == PIN and not self._record.attachment
        consequence = "it is pinned all the same" if is_added else "the decision holds once it is"
        for key, side_name in unknown:
            log.info("%r is not among the %s; %s", key, side_name, consequence)
        return summary

    def _check_side(self, key: str, typed: str) -> None:
        """Point out a decision on a rewrite that was probably meant for a boost."""
        results = self._side.opposite
        is_on_rewrites = self._record.kind == Kind.CLICKS and not self._target_side
        if not is_on_rewrites or keys.titles(self._database, self._side, [key]):
            return
        if keys.titles(self._database, results, [results.key_of(as_utf8(typed))]):
            log.warning(
                "%r is a result, but this decision is on rewrites. For boosts, undo it and repeat "
                "it with --target-side results",
                typed,
            )

    def undo(self, query: str | None, rewrite: str) -> DecisionSummary:
        pair = self.pair_of(query, rewrite)
        self.finish_pending()  # an undo that died has left nothing to find
        if pair not in (stored := self.current()).by_pair:
            raise _no_such_decision(stored, pair, self._side.name)
        return self._change(lambda _: ([], [pair]))

    def load(self, verdicts: dict[Pair, str], replacing: bool) -> DecisionSummary:
        """Store many decisions in one transaction, so that all are stored or none."""
        now, verdicts = time.time(), self._without_erased(verdicts)
        wanted = [
            Decision(verdict, *pair, now + at * _SECONDS_APART)
            for at, (pair, verdict) in enumerate(verdicts.items())
        ]

        def change(stored: Decisions) -> Change:
            if not replacing:
                return _news(stored, wanted), []
            absent = stored.by_pair.keys() - verdicts.keys()
            return _news_in_order(stored, wanted), list(absent)

        return self._change(change)

    def _without_erased(self, verdicts: dict[Pair, str]) -> dict[Pair, str]:
        tombstones = Tombstones.from_json(self._record.tombstones)
        kept = {
            pair: one for pair, one in verdicts.items() if not self._is_erased(pair, tombstones)
        }
        if left_out := len(verdicts) - len(kept):
            log.warning("Left out decisions on erased queries: %s", f"{left_out:,}")
        return kept

    def _is_erased(self, pair: Pair, tombstones: Tombstones) -> bool:
        return bool(tombstones.among(queries_in(pair, self._target_side)))

    def finish_pending(self) -> None:
        state = self._store.state(self._database.read)
        if state and state.pending:
            self._apply_to_lists(state.version, None)

    def rehearse(self, result: ResultRecord, query: str, rewrite: str) -> None:
        """Decide and roll back, so that Neo4j has its plans when the first real decision comes."""
        store, pair = self._store, (query, rewrite)
        lists = DecidedLists.of(self._record, result, store)
        changes: list[Change] = [([Decision(PIN, *pair, time.time())], []), ([], [pair])]

        def work(run: Run) -> None:
            catalog.check_in_use(run, store.graph)
            for change in changes:
                store.change(run, version := uuid.uuid4().hex, *change, self._target_side)
                lists.touched_by(run, [(None, rewrite)])
                lists.apply(run, [query])
                store.mark_applied(run, version)
            raise _RolledBackError

        with suppress(_RolledBackError, DatabaseError):  # a user who may only read can still look
            store.prepare(self._database)
            between_writes(self._database, store.graph, work)

    def pair_of(self, query: str | None, rewrite: str) -> Pair:
        source = None if query is None else checked_key(self._side, query)
        pair = source, checked_key(self._side.members, rewrite)
        if pair[0] == pair[1] and not self._target_side:
            noun = "rewrite" if self._side.name == "queries" else "recommendation"
            raise UsageError(
                f"{pair[0]!r} is never its own {noun}. Name two different {self._side.name}."
            )
        return pair

    def _change(self, change_for: Callable[[Decisions], Change]) -> DecisionSummary:
        database, store, version = self._database, self._store, uuid.uuid4().hex
        store.prepare(database)

        def write(run: Run) -> tuple[Change, bool]:
            tombstones = Tombstones.from_json(catalog.check_in_use(run, store.graph).tombstones)
            state = store.state(run)
            saved, removed = change_for(store.at(run, state, self._target_side))
            if any(self._is_erased((one.query, one.rewrite), tombstones) for one in saved):
                raise UsageError(
                    "That query was erased from this graph, so it is in no list, and no block "
                    "or pin can name it. Nothing was changed."
                )
            store.change(run, version, saved, removed, self._target_side)
            remove_unused_nodes(run, self._side, removed)
            return (saved, removed), bool(state and state.pending)

        (saved, removed), was_pending = between_writes(database, store.graph, write)
        pairs = [*removed, *((decision.query, decision.rewrite) for decision in saved)]
        changed = self._apply_to_lists(version, None if was_pending else pairs)
        return DecisionSummary(store.graph, len(saved), len(removed), changed, self._side.name)

    def _apply_to_lists(self, version: str, pairs: Collection[Pair] | None) -> dict[str, int]:
        """Update the lists that the pairs touch, or all. Returns how many changed, by result."""
        database, store, changed = self._database, self._store, {}
        for result in catalog.results(database, store.graph):
            is_concerned = pairs is None or result.target_side == self._target_side
            if not (result.shape.takes_decisions and is_concerned):
                continue
            sources = DecidedLists.of(self._record, result, store).touched_by(database.read, pairs)
            apply_batch = partial(self._apply_to, result, sources)
            changed[result.name] = sum(
                in_batches(apply_batch, len(sources), _LISTS_PER_TRANSACTION)
            )
        database.transact(lambda run: store.mark_applied(run, version))
        return changed

    def _apply_to(self, result: ResultRecord, sources: list[str], low: int, high: int) -> int:
        def write(run: Run) -> int:
            now = catalog.result_in_use(run, result)  # a job may have replaced or dropped it
            if now is None:
                return 0
            return DecidedLists.of(self._record, now, self._store).apply(run, sources[low:high])

        return between_writes(self._database, self._record.graph, write)


def _news(stored: Decisions, wanted: list[Decision]) -> list[Decision]:
    """Return the decisions that are new. A repeated pin keeps its time, and so its place."""

    def is_stored(decision: Decision) -> bool:
        old = stored.by_pair.get((decision.query, decision.rewrite))
        return old is not None and old.verdict == decision.verdict

    return [decision for decision in wanted if not is_stored(decision)]


def _news_in_order(stored: Decisions, wanted: list[Decision]) -> list[Decision]:
    """Where a query's pins would end up in another order than `wanted`, all are made anew."""
    news = set(_news(stored, wanted))
    latest: dict[str | None, float] = {}
    reordered = set()
    for pin in (decision for decision in wanted if decision.verdict == PIN):
        its_time = (pin if pin in news else stored.by_pair[pin.query, pin.rewrite]).decided_at
        if its_time <= latest.get(pin.query, 0):
            reordered.add(pin.query)
        latest[pin.query] = its_time
    return [one for one in wanted if one in news or (one.verdict == PIN and one.query in reordered)]


def _no_such_decision(stored: Decisions, pair: Pair, side: str) -> NotFoundError:
    advice = "'graphsim decisions' lists them."
    if (None, pair[1]) in stored.by_pair:
        advice = f"{pair[1]!r} is blocked for {every(side)}; to lift that, name it alone."
    return NotFoundError(f"There is no decision on {described(pair, side)}. {advice}")
