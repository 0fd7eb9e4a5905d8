"""Register a user's own nodes and relationships as a graph."""

import json
import time
from dataclasses import asdict, replace

from graphsim.errors import UsageError
from graphsim.jobs.load.naming import check_result_type
from graphsim.jobs.manage.status import graph_status
from graphsim.store import attached, catalog
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database
from graphsim.store.layout import Layout
from graphsim.store.lease import Lease
from graphsim.summaries import GraphStatus


def attach(database: Database, layout: Layout, result_type: str | None) -> GraphStatus:
    """Attaching again checks the keys again and marks every result stale."""
    stored = catalog.find_graph(database, layout.graph)
    layout = replace(
        layout, result_type=result_type or (stored.layout if stored else layout).result_type
    )
    check_result_type(layout)
    layout, mark = attached.checked(database, layout)
    with Lease(database, layout.graph) as lease:
        record = catalog.find_graph(database, layout.graph) or GraphRecord(
            layout.graph, layout.kind.value
        )
        before = record.layout
        if record.revision and not (record.attachment and _has_same_nodes(before, layout)):
            raise UsageError(
                f"The graph {layout.graph!r} already exists on other nodes. "
                "Choose another name with --graph, or drop it first."
            )
        if before.result_type != layout.result_type and catalog.results(database, layout.graph):
            raise UsageError(
                f"The graph {layout.graph!r} has results of the type {before.result_type}. Drop "
                "it, which keeps your own nodes and relationships, and attach it again."
            )
        attached.ensure_indexes(database, layout)
        count = database.read_one(layout.sources.statement("pull/count"))["nodes"]
        record = replace(
            record,
            attachment=json.dumps(asdict(layout)),
            fingerprint=mark,
            revision=record.revision + 1,
            applied=record.revision + 1,
            source_count=count,
            changed_at=time.time(),
            error=None,
        )
        lease.write(record.save())
    return graph_status(database, record)


def _has_same_nodes(before: Layout, now: Layout) -> bool:
    """The keys' type may have changed."""
    return before.kind == now.kind and all(
        (old.end.label, old.end.key) == (new.end.label, new.end.key)
        for old, new in zip(before.sides, now.sides, strict=True)
    )
