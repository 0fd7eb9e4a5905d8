"""The backend answers the page's requests from the database as it is now."""

import logging
import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import polars as pl

from graphsim.domain.decisions import Decisions, Pair, every
from graphsim.domain.kinds import Kind
from graphsim.errors import GraphsimError, NotFoundError, UsageError, describe
from graphsim.jobs.decide.job import Decider
from graphsim.jobs.read.explain import explain
from graphsim.measures.defaults import BOOSTER, REWRITER, default_result
from graphsim.review.overview import QUEUE_LENGTH, Overview, has_queue
from graphsim.review.picture import Picture
from graphsim.review.reasons import reasons_for
from graphsim.store import catalog, changes, keys
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.lists import Lists
from graphsim.store.result_choice import check_finished, finished_result
from graphsim.store.traffic import traffic_of
from graphsim.summaries import Reason

log = logging.getLogger(__name__)

PAIRS_PER_PAGE = 50
LISTS_PER_PAGE = 15
_UNITS = {
    Kind.CLICKS: "clicks",
    Kind.CITATIONS: "links",
    Kind.ITEMS: "weight",
    Kind.ITEM_LINKS: "weight",
}

Scores = dict[tuple[str, str], float]


@dataclass(frozen=True)
class Row:
    """A row shows a pair. With no source it is a block for all; with no target, an empty list."""

    source: str | None
    target: str | None
    source_title: str
    target_title: str
    traffic: float
    score: float | None
    """The score as it was computed, before any pin."""
    verdict: str | None
    barred: bool
    """The target is blocked for every query."""


@dataclass(frozen=True)
class Rows:
    rows: list[Row]
    next: int | None
    """Where the next page starts."""


class ReviewBackend:
    def __init__(self, database: Database, graph: str, name: str | None, side: str | None) -> None:
        self._database, self._record = database, catalog.graph(database, graph)
        self._result = _chosen_result(database, self._record, name, side)
        self._lists = Lists.of(database, self._record, self._result)
        self._side, self._decider = self._lists.side, None
        if self._result.shape.takes_decisions:
            self._decider = Decider(database, self._record, self._result.target_side)
        self._overview = Overview.read(database, self._record, self._result)
        self._renewing = threading.Lock()
        self._warm_up()

    def _warm_up(self) -> None:
        """Run each statement once, since Neo4j takes longer to plan one than an answer may take."""
        if self._decider and self._overview.queue:
            self._decider.rehearse(self._result, *self._overview.queue[0])
        for row in [*self.queue(0).rows[:3], *self.search("", 0).rows[:1]]:
            if row.source is not None and row.target is not None:
                self.pair(row.source, row.target)
                self.search(row.source, 0)

    def about(self) -> dict[str, Any]:
        return {
            "graph": self._record.graph,
            "result": self._result.name,
            "side": self._side.name,
            "target_side": self._side.target_side,
            "rewriter": REWRITER.name,
            "neighbors": self._side.opposite.name,
            "unit": _UNITS[Kind(self._record.kind)],
            "has_queue": has_queue(self._result),
            "every": every(self._side.name),
            "decides": self._decider is not None,
        }

    def last_change(self) -> dict[str, Any] | None:
        """Return what the result's last run changed. Its first run has nothing to compare with."""
        runs = changes.latest_runs(self._database, self._record.graph)
        run = next((run for run in runs if run.is_of(self._result)), None)
        if run is None:
            return None
        return {
            "lists": run.share_of_lists,
            "traffic": run.share_of_traffic,
            "interrupted": run.interrupted,
            "computed_at": run.computed_at,
        }

    def queue(self, start: int) -> Rows:
        """Return undecided pairs, the riskiest first. A browsed result shows its busiest lists."""
        if not has_queue(self._result):
            return self.search("", start)
        decisions, queue = self._decisions(), self._overview.queue
        places = [at for at, pair in enumerate(queue) if not decisions.on(*pair)]
        has_more_behind = len(queue) == QUEUE_LENGTH
        self._renew_if_due(is_running_out=has_more_behind and len(places) < QUEUE_LENGTH / 2)
        ahead = [at for at in places if at >= start]
        rows = self._rows([queue[at] for at in ahead[:PAIRS_PER_PAGE]], decisions)
        still_listed = [row for row in rows if row.score is not None]
        return Rows(still_listed, ahead[PAIRS_PER_PAGE] if len(ahead) > PAIRS_PER_PAGE else None)

    def search(self, text: str, start: int) -> Rows:
        """Return the list of the node with this very key, then those of nodes with these words."""
        self._renew_if_due(is_running_out=False)
        key, decisions, end = self._side.key_of(text), self._decisions(), start + LISTS_PER_PAGE
        exact = list(self._nodes([key]))
        sources = list(dict.fromkeys([*exact, *self._overview.matching(key, end + 1)]))
        shown = sources[start:end]
        pairs: dict[str, list[str | None]] = {key: [*decisions.pins(key)] for key in shown}
        scores = self._scores(shown)
        for source, target in scores:
            pairs[source].append(target)
        for query, rewrite in decisions.by_pair:
            if query in pairs:
                pairs[query].append(rewrite)
        listed = [(a, b) for a in shown for b in dict.fromkeys(pairs[a] or [None])]
        return Rows(self._rows(listed, decisions, scores), end if len(sources) > end else None)

    def decided(self, start: int) -> Rows:
        """Return the decided pairs, the latest first."""
        self._renew_if_due(is_running_out=False)
        decisions, end = self._decisions(), start + PAIRS_PER_PAGE
        pairs: list[Pair] = list(reversed(decisions.by_pair))
        return Rows(self._rows(pairs[start:end], decisions), end if len(pairs) > end else None)

    def pair(self, source: str, target: str) -> dict[str, Any]:
        picture = None
        if not self._side.target_side:  # nodes of different sides share no neighbours
            picture = Picture.of(self._database, self._record, self._side, source, target)
        return {"picture": picture, "reasons": self._reasons(source, target)}

    def decide(self, action: str, source: str | None, target: str) -> Pair:
        """Block, pin or undo, and return the keys as they are stored."""
        if not self._decider:
            raise UsageError(
                f"{self._result.name} takes no blocks or pins. Review {REWRITER.name}, "
                f"{BOOSTER.name}, or a result that was computed with --rewrites."
            )
        if action == "undo":
            self._decider.undo(source, target)
        else:
            self._decider.decide(action, source, target)
        return self._decider.pair_of(source, target)

    def _reasons(self, source: str, target: str) -> list[Reason]:
        if estimator := self._overview.estimator:
            return reasons_for(estimator, source, target)
        if self._result.model:
            graph, name, side = self._record.graph, self._result.name, self._side.name
            with suppress(NotFoundError):  # a pin may name a key that the log lacks
                return explain(self._database, graph, source, target, name, side, False).reasons
        return []

    def _decisions(self) -> Decisions:
        return self._decider.current() if self._decider else Decisions()

    def _nodes(self, some: list[str]) -> dict[str, tuple[str, float]]:
        table = traffic_of(self._database, self._side, self._side.end.stored(some))
        return {key: (title, traffic) for key, title, traffic in table.rows()}

    def _scores(self, sources: list[str]) -> Scores:
        """Return the computed scores in the order of their ranks."""
        computed = self._lists.read_computed(pl.Series(sources, dtype=pl.String)).sort("rank")
        return {
            (a, b): score for a, b, score in computed.select("source", "target", "score").rows()
        }

    def _rows(
        self, pairs: list[Any], decisions: Decisions, scores: Scores | None = None
    ) -> list[Row]:
        sources = sorted({source for source, _ in pairs if source is not None})
        scores = self._scores(sources) if scores is None else scores
        nodes = self._nodes(sources)
        members = {member for _, member in pairs if member is not None}
        titles = keys.titles(self._database, self._side.members, members)
        rows = []
        for source, target in pairs:
            title, traffic = nodes.get(source, ("", 0.0))
            own = decisions.by_pair.get((source, target)) if source is not None else None
            rows.append(
                Row(
                    source,
                    target,
                    source_title=title,
                    target_title=titles.get(target) or "",
                    traffic=traffic,
                    score=scores.get((source, target)),
                    verdict=own.verdict if own else None,
                    barred=(None, target) in decisions.by_pair,
                )
            )
        return rows

    def _renew_if_due(self, is_running_out: bool) -> None:
        """Read the overview again in the background. Until that is done, the old one serves."""
        graph, name, side = self._record.graph, self._result.name, self._result.side
        result = catalog.find_result(self._database, graph, name, side)
        if result is None:
            raise NotFoundError(f"The result {name!r} has been dropped. Compute it again.")
        check_finished(result)
        is_newer = result.computed_at != self._overview.result.computed_at and not result.writing
        if (is_newer or is_running_out) and self._renewing.acquire(blocking=False):
            threading.Thread(target=self._renew, args=(result,), daemon=True).start()

    def _renew(self, result: ResultRecord) -> None:
        try:
            record = catalog.graph(self._database, self._record.graph)
            self._overview = Overview.read(self._database, record, result)
        except (GraphsimError, MemoryError) as error:
            log.warning("The queue could not be renewed: %s", describe(error))
        finally:
            self._renewing.release()


def _chosen_result(
    database: Database, record: GraphRecord, name: str | None, side: str | None
) -> ResultRecord:
    """Unless one is named, a result of queries that takes decisions goes first."""
    if name is None and side in (None, "queries"):
        results = catalog.results(database, record.graph)
        of_queries = [result for result in results if result.side == "queries"]
        if deciding := [result.name for result in of_queries if result.shape.takes_decisions]:
            name = default_result(deciding, [REWRITER.name])
    return finished_result(database, record, name, side)
