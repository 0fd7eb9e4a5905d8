"""Check whether an import may replace a database, and create the schema that an import lacks."""

from graphsim.runtime import progress
from graphsim.store import catalog, schema, sharing
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.layout import Side
from graphsim.store.search import needs_word_index
from graphsim.store.statements import Statement, statement

FORMAT_RECORD = {"id": "graphsim", "version": catalog.FORMAT_VERSION, "lacks_schema": True}
"""The importer creates no constraints, so the first client that connects creates them."""


def holds_nothing(database: Database) -> bool:
    """Say whether the database holds only things that graphsim creates again when it needs them."""
    checks = "import/commits", "import/nodes", "import/indexes"  # a commit may be about to show
    return not any(database.read_one(statement(check))["found"] for check in checks)


def complete_schema(database: Database) -> None:
    if not database.read_one(statement("import/lacks_schema"))["found"]:
        return
    graphs = catalog.graphs(database)
    with progress.step("Indexing the keys"):
        schema.ensure_constraints(database, _constraints(graphs), made_before=False)
    for graph in graphs:
        for side in _searched_sides(graph, catalog.results(database, graph.graph)):
            schema.ensure_index(database, side, "text")
    schema.register_optional_names(database)
    database.write(statement("import/has_schema"))


def schema_script(graph: GraphRecord, result: ResultRecord) -> str:
    """Return the statements that `complete_schema` would run, as a Cypher script."""
    statements: list[Statement] = [unique.creation() for unique in _constraints([graph])]
    for side in _searched_sides(graph, [result]):
        statements.append(schema.index_creation(side, "text"))
    statements.append(statement("import/has_schema"))
    return "".join(f"{' '.join(one.text.splitlines())};\n" for one in statements)


def _constraints(graphs: list[GraphRecord]) -> list[schema.Unique]:
    sides = [side for graph in graphs if not graph.attachment for side in graph.layout.sides]
    return [*catalog.CONSTRAINTS, *map(sharing.key_constraint, sides)]


def _searched_sides(graph: GraphRecord, results: list[ResultRecord]) -> list[Side]:
    return [graph.side_of(result) for result in results if needs_word_index(graph, result)]
