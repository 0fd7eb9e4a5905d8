"""Check and index attached graphs, which consist of the user's own nodes and relationships."""

from dataclasses import replace

from graphsim.errors import InputError, NotFoundError, UsageError, did_you_mean
from graphsim.store import catalog, keys, overlap, schema
from graphsim.store.database import Database
from graphsim.store.layout import End, Layout, Side
from graphsim.store.statements import statement

UNFIT = InputError, UsageError
"""The checks raise these errors while a graph cannot be computed."""


def checked(database: Database, layout: Layout) -> tuple[Layout, str]:
    """Return the layout with the key types and direction found, and its edges' fingerprint."""
    names = database.read_one(statement("attach/names"))
    wanted = [(side.end.label, "label", names["labels"]) for side in layout.sides]
    for name, noun, known in [*wanted, (layout.relationship, "relationship type", names["types"])]:
        if name not in known:
            raise NotFoundError(f"The database has no {noun} {name!r}.{did_you_mean(name, known)}")
    overlap.check_new_attachment(database, layout)
    ends = [_checked_end(database, side) for side in layout.sides]
    layout = replace(layout, source=ends[0], target=ends[-1])
    turned = replace(layout, reverse=not layout.reverse)
    for candidate in [layout, turned] if layout.kind.two_sided else [layout]:
        if mark := fingerprint(database, candidate):
            return candidate, mark
    raise NotFoundError(
        f"No {layout.relationship!r} relationship joins {layout.source.label!r} and "
        f"{layout.target.label!r} nodes. If it leads to other nodes, name them with --target-label."
    )


def fingerprint(database: Database, layout: Layout) -> str:
    """Return a text made of the edges' number and total weight. It is empty without edges."""
    found = database.read_one(layout.sources.statement("attach/check_edges", rate=layout.rate))
    if found["unusable"]:
        named = " or ".join(repr(name) for name in (layout.weight, layout.rate) if name)
        raise InputError(
            f"On {found['unusable']:,} of {found['edges']:,} {layout.relationship!r} relationships "
            f"{named} is missing, negative or not a number. Set it, or attach without it."
        )
    return f"{found['edges']} {found['total']:.12g}" if found["edges"] else ""


def check_nodes(database: Database, layout: Layout) -> None:
    """Check an attached graph's nodes again, since their owner can change them at any time."""
    if not layout.attached:
        return
    overlap.check_attached(database, layout)
    for side in layout.sides:
        found = _checked_end(database, side, allows_unused=True)
        if found != side.end:
            raise InputError(
                f"The key {found.key!r} is now {'an integer' if found.integer_keys else 'text'} on "
                f"all {found.label!r} nodes. Run 'graphsim attach' again, with the same names."
            )


def checked_fingerprint(database: Database, layout: Layout) -> str:
    check_nodes(database, layout)
    return fingerprint(database, layout)


def has_changed(database: Database, record: catalog.GraphRecord) -> bool:
    try:
        return checked_fingerprint(database, record.layout) != record.fingerprint
    except UNFIT:
        return True


def _checked_end(database: Database, side: Side, allows_unused: bool = False) -> End:
    """Check the side's keys and find their type. `allows_unused` lets unlinked nodes lack a key."""
    end, found = side.end, database.read_one(side.statement("attach/check_keys"))
    nodes, keyed = f"{end.label!r} nodes", found["nodes"] - found["missing"]
    if found["missing"] and (not allows_unused or _has_keyless_node_in_use(database, side)):
        raise InputError(
            f"The key {end.key!r} is missing on {found['missing']:,} of {found['nodes']:,} "
            f"{nodes}. Set it on all of them, or attach by another property."
        )
    if found["duplicates"]:
        raise keys.duplicate_keys(side, found["duplicates"])
    if keyed not in (found["texts"], found["integers"]):
        odd = found["not_integer" if found["integers"] > found["texts"] else "not_text"]
        raise InputError(
            f"The key {end.key!r} must be text on all {nodes}, or an integer on all, and one has "
            f"{odd!r}. Convert it, or attach by another property."
        )
    return replace(end, integer_keys=found["integers"] > 0) if keyed else end


def _has_keyless_node_in_use(database: Database, side: Side) -> bool:
    types = {"relationship": side.layout.relationship, "result_type": side.layout.result_type}
    return bool(database.read_one(side.statement("attach/keyless_in_use", **types))["found"])


def ensure_indexes(database: Database, layout: Layout) -> None:
    """Index each side's key, unless the user has done so."""
    for side in layout.sides:
        schema.ensure_index(database, side, "key")


def drop_indexes(database: Database, layout: Layout) -> None:
    """Drop the indexes that graphsim made for this graph, unless another graph needs them."""
    others = [record for record in catalog.graphs(database) if record.graph != layout.graph]
    in_use = {side.end for record in others for side in record.layout.sides}
    for side in layout.sides:
        if side.end not in in_use:
            schema.drop_index(database, side, "key")
            schema.drop_index(database, side, "text")
