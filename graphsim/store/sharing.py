"""Keep a graph off the labels of an application that shares the database."""

from graphsim.errors import UsageError
from graphsim.store import catalog, overlap, schema
from graphsim.store.database import Database
from graphsim.store.layout import Layout, Side
from graphsim.store.properties import NODE_DETAILS, NODE_IDENTITY
from graphsim.store.schema import Constraint, Unique


def check_labels(database: Database, layout: Layout, is_new: bool, named: set[str]) -> None:
    """Refuse a label whose constraints a load would break, or that a new graph would share.

    The labels that the user `named` may be shared, unless a graph is attached to them.
    """
    present = schema.constraints(database) or []
    attached = overlap.attached_on_labels(database, layout) if is_new else []
    for side, flag in zip(layout.sides, ("--label", "--target-label"), strict=False):
        label = side.end.label
        foreign = [c for c in present if c.label == label and not c.serves_as(key_constraint(side))]
        whose, suggested = "the" if is_new else "a new", f"Sim{label}"
        advice = f"Give {whose} graph a label of its own, as in {flag} {suggested!r}"
        for constraint in foreign:
            if _would_break(database, side, constraint):
                raise UsageError(
                    f"The constraint {constraint.name!r} on :{label} {constraint.properties} does "
                    f"not allow graphsim's nodes. {advice}. Nothing was written."
                )
        for other in attached:
            if label in (other.layout.source.label, other.layout.target.label):
                raise UsageError(
                    f"The attached graph {other.graph!r} reads all nodes with the label :{label}, "
                    f"and would take graphsim's for its own. {advice}. Nothing was written."
                )
        if not is_new or label in named:
            continue
        if foreign or _has_other_nodes(database, side, any_other=False):
            what = f"the constraint {foreign[0].name!r} on" if foreign else "other nodes with"
            raise UsageError(
                f"This database has {what} the label :{label}, and whatever reads that label "
                f"would meet graphsim's nodes too. {advice}, or share it with {flag} {label!r}. "
                "To use your own nodes, see 'graphsim attach'. Nothing was written."
            )


def ensure_key_constraints(database: Database, layout: Layout) -> None:
    own = (record for record in catalog.graphs(database) if not record.attachment)
    in_use = {side.end for record in own for side in record.layout.sides}
    made_before = all(side.end in in_use for side in layout.sides)
    schema.ensure_constraints(database, map(key_constraint, layout.sides), made_before)


def key_constraint(side: Side) -> Unique:
    label = side.end.label
    is_usual = label in ("Query", "Result", "Paper", "User", "Item")
    name = f"graphsim_{label.lower()}_key" if is_usual else side.end.index_name("unique")
    return Unique(name, label, NODE_IDENTITY)


def _would_break(database: Database, side: Side, constraint: Constraint) -> bool:
    properties, identity = set(constraint.properties), set(NODE_IDENTITY)
    if constraint.on_type:
        return False
    if not constraint.only_unique and not properties <= identity:
        return True  # it demands a property that graphsim's nodes lack
    if not constraint.unique or properties - {*identity, *NODE_DETAILS} or properties >= identity:
        return False
    return properties != {"key"} or _has_other_nodes(database, side, any_other=True)


def _has_other_nodes(database: Database, side: Side, any_other: bool) -> bool:
    query = side.statement("schema/other_nodes", any_other=any_other)
    return bool(database.read_one(query)["found"])
