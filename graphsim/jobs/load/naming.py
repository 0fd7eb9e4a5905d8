"""Choose a new graph's labels and result type, and check them against the database."""

from dataclasses import dataclass, replace

from graphsim.arguments.parameters import check_name, flag
from graphsim.domain.kinds import Kind
from graphsim.errors import UsageError
from graphsim.store import sharing
from graphsim.store.catalog import GraphRecord
from graphsim.store.database import Database
from graphsim.store.layout import OWN_TYPES, Layout


@dataclass(frozen=True)
class Naming:
    """The names that the user asked for. None leaves a name as it is."""

    label: str | None
    target_label: str | None
    result_type: str | None

    def new_graph(self, graph: str, kind: Kind) -> GraphRecord:
        for name, value in vars(self).items():
            if value is not None and check_name(flag(name), value).startswith("Graphsim"):
                raise UsageError(f"Names that start with Graphsim are taken. Change {flag(name)}.")
        if self.target_label and not kind.two_sided:
            raise UsageError(f"A {kind} graph has one label. Set it with --label.")
        if self.result_type in OWN_TYPES:
            raise UsageError(
                f"{self.result_type} is a type that loads write. Change --result-type."
            )
        record = GraphRecord(graph, kind.value, **vars(self))
        if kind.two_sided and record.layout.source == record.layout.target:
            raise UsageError(
                "The two sides need different labels. Change --label or --target-label."
            )
        return record

    def checked(self, database: Database, record: GraphRecord) -> GraphRecord:
        """Return the record, or raise if these names conflict with it or with the database."""
        layout = record.layout
        in_use = Naming(layout.source.label, layout.target.label, layout.result_type)
        for name, stored in vars(in_use).items():
            if getattr(self, name) not in (None, stored):
                raise UsageError(
                    f"The graph {record.graph!r} keeps {stored!r} as its {flag(name)}. Leave that "
                    "out, or load into another --graph."
                )
        named = {label for label in (self.label, self.target_label) if label}
        sharing.check_labels(database, layout, not record.revision, named)
        return record

    def falling_back_on(self, record: GraphRecord) -> "Naming":
        unset = (name for name, value in vars(self).items() if value is None)
        return replace(self, **{name: getattr(record, name) for name in unset})


def check_result_type(layout: Layout) -> None:
    if layout.result_type == layout.relationship:
        raise UsageError(
            f"Results are written as {layout.result_type}, so the graph {layout.graph!r} would "
            "read its own output. Attach it with another --result-type."
        )
