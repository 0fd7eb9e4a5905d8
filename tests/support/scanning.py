"""Look for a text in all that the database holds."""

import io

import polars as pl


def places_with(cypher, text, graph=None):
    """The label or type, and the property, wherever it is. Journal batches are unpacked.

    With a graph, only its nodes and their relationships count, so that tests can share a server.
    """
    things = cypher(
        """MATCH (n) WHERE $graph IS NULL OR n.graph = $graph
        CALL (n) {
          RETURN labels(n)[0] AS kind, properties(n) AS properties
          UNION ALL
          MATCH (n)-[r]->() RETURN type(r) AS kind, properties(r) AS properties
        }
        RETURN kind, properties""",
        graph=graph,
    )
    return {
        (kind, properties.get("step", name))
        for kind, properties in things
        for name, value in properties.items()
        if text in _as_text(value).lower()
    }


def _as_text(value):
    if isinstance(value, bytes | bytearray):
        return str(pl.read_parquet(io.BytesIO(value)).rows())
    return str(value)
