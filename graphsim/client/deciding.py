"""These methods of the client block, pin and review the members of lists."""

from __future__ import annotations

from typing import IO, TYPE_CHECKING

from graphsim.arguments.parameters import FilePath, check
from graphsim.client.base import Connected

if TYPE_CHECKING:
    from graphsim.ingest.opening.frames import Input
    from graphsim.jobs.decide.job import Decider
    from graphsim.review import ReviewPage
    from graphsim.summaries import Decision, DecisionSummary


def _query_and_rewrite(first: str, second: str | None) -> tuple[str | None, str]:
    return (None, str(first)) if second is None else (str(first), str(second))


class Deciding(Connected):
    def _decider(self, target_side: str | None) -> Decider:
        from graphsim.jobs.decide.job import Decider
        from graphsim.store import catalog

        database = self._database()
        return Decider(database, catalog.graph(database, self.graph), target_side)

    def block(
        self, first: str, second: str | None = None, *, target_side: str | None = None
    ) -> DecisionSummary:
        """Keep `second` out of the list of `first`, or keep `first`, given alone, out of all lists.

        With `target_side="results"`, this and the other methods for decisions concern the lists
        that lead from queries to results, and not the rewrites. On a graph of items, both keys are
        items.

        >>> built = client.build_clicks("examples/clicks.csv", measure="intent")
        >>> client.block("camera", "digital camera").lists_changed
        {'intent': 1}
        """
        return self._decider(target_side).decide("block", *_query_and_rewrite(first, second))

    def pin(self, query: str, rewrite: str, *, target_side: str | None = None) -> DecisionSummary:
        """Put a rewrite first in a query's list, or an item in an item's, after earlier pins."""
        return self._decider(target_side).decide("pin", str(query), str(rewrite))

    def undo(
        self, first: str, second: str | None = None, *, target_side: str | None = None
    ) -> DecisionSummary:
        """Take back the block or pin that was made with these keys."""
        return self._decider(target_side).undo(*_query_and_rewrite(first, second))

    def decisions(self, *, target_side: str | None = None) -> list[Decision]:
        """Return all blocks and pins, oldest first."""
        return list(self._decider(target_side).current().by_pair.values())

    def export_decisions(
        self, output: FilePath | IO[bytes], *, target_side: str | None = None
    ) -> int:
        """Write the blocks and pins as CSV for `load_decisions`, and return their number."""
        from graphsim.jobs.decide.files import export_decisions

        export_decisions(decisions := self.decisions(target_side=target_side), output)
        return len(decisions)

    def load_decisions(
        self,
        file: Input,
        *,
        replace: bool = False,
        encoding: str | None = None,
        target_side: str | None = None,
    ) -> DecisionSummary:
        """Add the decisions in a table of verdict, query and rewrite, or keep only those."""
        from graphsim.jobs.decide.files import load_decisions

        return load_decisions(
            self._decider(target_side), file, encoding, check("replace", replace, bool)
        )

    def review(
        self, measure: str | None = None, *, side: str | None = None, port: int = 0
    ) -> ReviewPage:
        """Start the review page. It is served at its `link` until it is closed.

        >>> built = client.build_clicks("examples/clicks.csv")
        >>> with client.review() as page:
        ...     page.link.startswith("http://127.0.0.1:")
        True
        """
        port = check("port", port, int, at_least=0, at_most=65535)
        from graphsim.review import ReviewPage

        return ReviewPage(self._database, self.graph, measure, side, port)
