"""Find the measure or stored result that a command means, and check that it can be read."""

from collections.abc import Callable
from functools import partial

from graphsim.errors import NotFoundError, did_you_mean
from graphsim.measures import Measure, defaults
from graphsim.store import catalog
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database, Run
from graphsim.store.layout import Layout


def default_measure(run: Run, layout: Layout) -> Measure:
    """Return the default for the graph's size. Nodes are counted only as far as that matters."""
    most = defaults.QUICK_EASE_NODES + 1
    counts = (run(side.statement("pull/count_linked", most=most))[0] for side in layout.sides)
    return defaults.default_measure(layout.kind, (count["nodes"] for count in counts))


def default_name(run: Run, layout: Layout, stored: list[str]) -> str:
    """Name the result that `compute` makes by default, an earlier default, or the only result."""
    return _default_name(layout, stored, partial(default_measure, run, layout))


def _default_name(layout: Layout, stored: list[str], default: Callable[[], Measure]) -> str:
    usual = [name for name in defaults.default_names(layout.kind) if name in stored]
    return usual[0] if len(usual) == 1 else defaults.default_result(stored, [default().name])


def matching_results(
    database: Database, record: GraphRecord, name: str | None, side: str | None
) -> list[ResultRecord]:
    """Return the stored results that a name and side can mean, the kind's default side first."""
    results = catalog.results(database, record.graph)
    default = partial(default_measure, database.read, record.layout)
    try:
        return results_named(record, results, name, side, default)
    except NotFoundError as error:
        hint = catalog.hint_at_other_graphs(database, record.graph)
        raise NotFoundError(error.message + hint) from None


def results_named(
    record: GraphRecord,
    results: list[ResultRecord],
    name: str | None,
    side: str | None,
    default: Callable[[], Measure],
) -> list[ResultRecord]:
    side = side and record.layout.side(side).name
    stored = [result for result in results if side in (None, result.side)]
    names = sorted({result.name for result in stored})
    wanted = name or _default_name(record.layout, names, default)
    if wanted not in names:
        raise NotFoundError(
            f"The graph {record.graph!r} has no result {wanted!r}"
            + (f" for {side}." if side else ".")
            + did_you_mean(wanted, names)
            + (f" It has: {', '.join(names)}." if names else "")
            + " 'graphsim compute' makes one."
        )
    found = (result for result in stored if result.name == wanted)
    return sorted(found, key=lambda result: result.side != record.layout.kind.default_side)


def finished_result(
    database: Database, record: GraphRecord, name: str | None, side: str | None
) -> ResultRecord:
    result = matching_results(database, record, name, side)[0]
    check_finished(result)
    return result


def check_finished(result: ResultRecord) -> None:
    if not result.is_finished:
        raise NotFoundError(why_unfinished(result))


def why_unfinished(result: ResultRecord) -> str:
    if result.dropping:
        return (
            f"The result {result.name!r} is half dropped. Compute all of it again, or finish with "
            f"'graphsim drop --measure {result.name}'."
        )
    return (
        f"The result {result.name!r} is unfinished: a run is still writing its lists, or was "
        "stopped. Wait for that run, or finish it with 'graphsim worker --once'."
    )


def check_not_replaced(database: Database, read: ResultRecord) -> None:
    """Check a result after many of its lists were read. A refresh in the meantime does no harm."""
    now = catalog.find_result(database, read.graph, read.name, read.side)
    if not (now and now.is_finished and _settings(now) == _settings(read)):
        raise NotFoundError(
            f"The result {read.name!r} was dropped or computed anew while it was being read. "
            "Run this again."
        )


def _settings(result: ResultRecord) -> tuple[object, ...]:
    return result.measure, result.parameters, result.options, result.only
