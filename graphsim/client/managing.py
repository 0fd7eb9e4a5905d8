"""These methods of the client inspect, attach, copy and remove graphs and their parts."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from graphsim.arguments.parameters import check, check_name
from graphsim.client.base import Connected, count, several
from graphsim.domain.kinds import Kind, KindName
from graphsim.errors import UsageError

if TYPE_CHECKING:
    from graphsim.summaries import EraseSummary, GraphStatus, PartitionSummary


class Managing(Connected):
    def status(self, *, all_graphs: bool = False) -> list[GraphStatus]:
        """Return the size, age and state of this graph and its results, or of all graphs.

        >>> built = client.build_clicks("examples/clicks.csv")
        >>> [(result.name, result.stale) for result in client.status()[0].results]
        [('simrank++', False)]
        """
        from graphsim.jobs.manage.status import status

        return status(self._database(), None if all_graphs else self.graph)

    def attach(
        self,
        *,
        label: str,
        relationship: str,
        key: str,
        target_label: str | None = None,
        target_key: str | None = None,
        weight: str | None = None,
        rate: str | None = None,
        title: str = "title",
        text: str = "text",
        kind: KindName | None = None,
        result_type: str | None = None,
    ) -> GraphStatus:
        """Register nodes and relationships of your own as this graph.

        `label` and its unique `key` property name the queries, papers or users, and `target_label`
        and `target_key` the other side, if there is one. `weight` and `rate` are properties of
        the `relationship`, and `title` and `text` of the nodes.
        """
        from graphsim.jobs.manage.attach import attach
        from graphsim.store.layout import End, Layout

        two_sided = target_label not in (None, label)
        chosen = Kind(
            check("kind", kind, KindName | None) or ("clicks" if two_sided else "citations")
        )
        if chosen.two_sided != two_sided:
            needs = (
                "a --target-label that differs from --label"
                if chosen.two_sided
                else "one label only"
            )
            raise UsageError(f"A {chosen} graph needs {needs}.")
        if "" in (label, relationship, key, target_key, weight, rate, title, text, result_type):
            raise UsageError("A label, type or property name is empty. Give its name.")
        ends = End(label, key), End(target_label or label, target_key or key)
        layout = Layout(
            self.graph, chosen, *ends, relationship, weight, rate, title, attached=True, text=text
        )
        return attach(self._database(), layout, result_type)

    def partition(
        self,
        seeds: str | Iterable[str],
        *,
        into: str,
        max_nodes: int = 10_000,
        side: str | None = None,
        label: str | None = None,
        target_label: str | None = None,
        result_type: str | None = None,
    ) -> PartitionSummary:
        """Copy a low-conductance subgraph around the seeds into a new graph."""
        from graphsim.jobs.load.naming import Naming
        from graphsim.jobs.manage.partition import partition

        into, max_nodes = check_name("--into", into), count("max_nodes", max_nodes)
        naming, keys = Naming(label, target_label, result_type), several(seeds)
        return partition(self._database(), self.graph, keys, into, max_nodes, side, naming)

    def erase(self, text: str, *, dry_run: bool = False) -> EraseSummary:
        """Remove a query from all that is stored for this graph, and keep it out of later loads.

        This cannot be undone. `dry_run` only counts what would be removed.

        >>> loaded = client.load_clicks("examples/clicks.csv")
        >>> client.erase("Digital Camera").removed
        {'nodes': 1, 'edges': 2}
        """
        from graphsim.jobs.erase.job import erase

        return erase(self._database(), self.graph, check("text", text, str), dry_run)

    def drop_result(self, measure: str, *, side: str | None = None) -> int:
        """Remove a stored result; returns the number of edges removed."""
        from graphsim.jobs.manage.drop import drop_result

        # An empty name would mean the default result, and an empty side both.
        check_name("--measure", measure)
        if side is not None:
            check_name("--side", side)
        return drop_result(self._database(), self.graph, measure, side)

    def drop_bids(self) -> None:
        """Remove the list of bid terms."""
        from graphsim.jobs.load.side_data import replace_bid_terms

        replace_bid_terms(self._database(), self.graph, None)

    def drop_graph(self) -> int:
        """Remove all that graphsim wrote for this graph; returns the number of edges removed."""
        from graphsim.jobs.manage.drop import drop_graph

        return drop_graph(self._database(), self.graph)
