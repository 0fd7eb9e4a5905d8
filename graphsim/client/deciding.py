"""The client's methods for people's last word on rewrites."""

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
    def _decider(self) -> Decider:
        from graphsim.jobs.decide.job import Decider

        return Decider.of(self._database(), self.graph)

    def block(self, first: str, second: str | None = None) -> DecisionSummary:
        """`second` is never a rewrite of `first`; or `first`, given alone, of any query.

        >>> built = client.build_clicks("examples/clicks.csv", measure="intent")
        >>> client.block("camera", "digital camera").lists_changed
        {'intent': 1}
        """
        return self._decider().decide("block", *_query_and_rewrite(first, second))

    def pin(self, query: str, rewrite: str) -> DecisionSummary:
        """Put a rewrite first in the query's list, after any earlier pins."""
        return self._decider().decide("pin", str(query), str(rewrite))

    def undo(self, first: str, second: str | None = None) -> DecisionSummary:
        """Take back the block or pin that was made with these keys."""
        return self._decider().undo(*_query_and_rewrite(first, second))

    def decisions(self) -> list[Decision]:
        """All blocks and pins, oldest first."""
        return list(self._decider().current().by_pair.values())

    def export_decisions(self, output: FilePath | IO[bytes]) -> int:
        """Write them as CSV for `load_decisions`; returns their number."""
        from graphsim.jobs.decide.files import export_decisions

        export_decisions(decisions := self.decisions(), output)
        return len(decisions)

    def load_decisions(
        self, file: Input, *, replace: bool = False, encoding: str | None = None
    ) -> DecisionSummary:
        """Add the decisions in a table of verdict, query and rewrite, or keep only those."""
        from graphsim.jobs.decide.files import load_decisions

        return load_decisions(self._decider(), file, encoding, check("replace", replace, bool))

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
