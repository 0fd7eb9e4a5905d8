"""Keep an attached graph's lists off the nodes of a loaded graph.

A loaded graph takes every edge of its result type on its nodes for its own, so the two graphs
would read and delete each other's lists.
"""

from graphsim.errors import UsageError
from graphsim.store import catalog
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.layout import OWN_TYPES, Layout


def check_new_attachment(database: Database, layout: Layout) -> None:
    for label in sorted(_labels(layout)):
        if label.startswith("Graphsim"):
            raise UsageError(
                f"Labels that start with Graphsim, such as {label!r}, are graphsim's bookkeeping. "
                "Name a label of your own."
            )
    for loaded in _overlapping_graphs(database, layout):
        raise UsageError(
            f"These are nodes of the loaded graph {loaded.graph!r}, which would take the new "
            f"{layout.result_type} edges for its own. Compute on that graph, where --name keeps "
            "variants apart, or attach with a --result-type that it does not use."
        )


def check_attached(database: Database, layout: Layout) -> None:
    """Refuse an overlap that an earlier release allowed, or that a label added later has made."""
    for loaded in _overlapping_graphs(database, layout):
        raise _mixed(layout, loaded.layout)


def check_result(database: Database, record: GraphRecord, name: str) -> None:
    """Refuse a loaded graph's result if an attached graph stores a result of that name there."""
    if record.attachment:
        return
    for other in attached_on_labels(database, record.layout):
        has_namesake = any(result.name == name for result in catalog.results(database, other.graph))
        overlapping = _overlapping_graphs(database, other.layout) if has_namesake else []
        if any(loaded.graph == record.graph for loaded in overlapping):
            raise _mixed(other.layout, record.layout)


def results_mixed_with(database: Database, record: GraphRecord, name: str) -> list[ResultRecord]:
    """Return the loaded graphs' results that share their edges with an attached graph's result."""
    overlapping = _overlapping_graphs(database, record.layout) if record.attachment else []
    results = (catalog.results(database, loaded.graph) for loaded in overlapping)
    return [result for some in results for result in some if result.name == name]


def attached_on_labels(database: Database, layout: Layout) -> list[GraphRecord]:
    attached = catalog.attached_graphs(database)
    return [record for record in attached if _labels(record.layout) & _labels(layout)]


def _overlapping_graphs(database: Database, attached: Layout) -> list[GraphRecord]:
    """Return the loaded graphs that share nodes and the result type with an attached graph."""
    candidates = {
        record.graph: record
        for record in catalog.graphs(database)
        if not record.attachment and attached.result_type in (record.layout.result_type, *OWN_TYPES)
    }
    if not candidates:
        return []
    found = {
        row["graph"]
        for side in attached.sides
        for row in database.read(side.statement("attach/loaded_nodes", graphs=list(candidates)))
        if _labels(candidates[row["graph"]].layout) & set(row["labels"])
    }
    return [candidates[name] for name in sorted(found)]


def _labels(layout: Layout) -> set[str]:
    return {side.end.label for side in layout.sides}


def _mixed(attached: Layout, loaded: Layout) -> UsageError:
    return UsageError(
        f"The graph {attached.graph!r} is attached to nodes of the loaded graph {loaded.graph!r}, "
        f"so their {attached.result_type} edges mix. Drop the attached graph {attached.graph!r}, "
        "which keeps the nodes, and then run 'graphsim worker --once'."
    )
