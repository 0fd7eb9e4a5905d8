"""Report what the runs of a graph's results have changed."""

import time

from graphsim.arguments import durations
from graphsim.errors import NotFoundError
from graphsim.store import catalog, changes
from graphsim.store.database import Database
from graphsim.store.result_choice import matching_results
from graphsim.summaries import RunChanges


def run_changes(
    database: Database,
    graph: str,
    name: str | None,
    side: str | None,
    *,
    run: int | None,
    since: str | None,
    largest: bool,
    limit: int,
) -> list[RunChanges]:
    earliest = time.time() - durations.seconds_in("--since", since) if since is not None else 0
    record = catalog.graph(database, graph)
    if name is not None:
        matching_results(database, record, name, side)
    elif side is not None:
        record.layout.side(side)
    found = [
        one
        for one in changes.runs(database, graph)
        if name in (None, one.name) and side in (None, one.side) and run in (None, one.number)
    ]
    if run is not None and not found:
        raise NotFoundError(
            f"The history of {graph!r} has no run {run}. Leave out --run to see those that it has."
        )
    found = [one for one in found if one.computed_at >= earliest]
    if largest:
        found.sort(key=lambda one: -one.size)
    found = found[:limit]
    examples = changes.examples(database, graph, [one.number for one in found])
    return [
        RunChanges(
            graph=graph,
            run=one.number,
            name=one.name,
            side=one.side,
            computed_at=one.computed_at,
            reason=one.reason,
            lists_changed=one.lists_changed,
            share_of_lists=one.share_of_lists,
            share_of_traffic=one.share_of_traffic,
            interrupted=one.interrupted,
            busiest=examples.get(one.number, []),
        )
        for one in found
    ]
