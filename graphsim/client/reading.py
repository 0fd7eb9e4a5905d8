"""These methods of the client give answers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import IO, TYPE_CHECKING, Any, Literal, Unpack, overload

from graphsim.arguments.parameters import FilePath, check
from graphsim.client.base import Connected, count, measure_with, several, takes
from graphsim.export.options import ExportFormat, ExportOptions
from graphsim.measures.base import Measure
from graphsim.measures.defaults import suggesting
from graphsim.service import Service
from graphsim.service.options import ServeOptions

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

    from graphsim.client.keywords import ServeKeywords, SuggestKeywords
    from graphsim.summaries import CypherResult, Explanation, Similar

Library = Literal["polars", "pandas"]


class Reading(Connected):
    def similar(
        self,
        key: str,
        measure: str | None = None,
        *,
        side: str | None = None,
        limit: int | None = None,
    ) -> list[Similar]:
        """Return a node's stored list, best first, from the result `measure` or the default one.

        >>> built = client.build_clicks("examples/clicks.csv", measure="jaccard")
        >>> client.similar("Florist", limit=1)
        [Similar(key='flowers', score=0.5, rank=1, title=None)]
        """
        from graphsim.jobs.read.stored import similar

        limit = None if limit is None else count("limit", limit)
        return similar(self._database(), self.graph, str(key), measure, side, limit)

    @overload
    def lists(
        self,
        measure: str | None = None,
        *,
        side: str | None = None,
        keys: str | Iterable[str] | None = None,
        frame: Literal["polars"] = "polars",
    ) -> pl.DataFrame: ...

    @overload
    def lists(
        self,
        measure: str | None = None,
        *,
        side: str | None = None,
        keys: str | Iterable[str] | None = None,
        frame: Literal["pandas"],
    ) -> pd.DataFrame: ...

    def lists(
        self,
        measure: str | None = None,
        *,
        side: str | None = None,
        keys: str | Iterable[str] | None = None,
        frame: Library = "polars",
    ) -> pl.DataFrame | pd.DataFrame:
        """Return a stored result's lists, or those of some `keys`, as a Polars or pandas frame.

        >>> built = client.build_clicks("examples/clicks.csv", measure="jaccard")
        >>> client.lists(keys="florist").to_dicts()
        [{'source': 'florist', 'target': 'flowers', 'score': 0.5, 'rank': 1}]
        """
        check("frame", frame, Library)
        from graphsim.jobs.read.frames import for_pandas, stored_lists

        typed = None if keys is None else several(keys)
        table = stored_lists(self._database(), self.graph, measure, side, typed)
        return for_pandas(table) if frame == "pandas" else table

    def suggest(
        self,
        text: str,
        measure: str | Measure = "cohits",
        *,
        limit: int = 10,
        whole_graph: bool | None = None,
        **parameters: Unpack[SuggestKeywords],
    ) -> list[Similar]:
        """Suggest queries for any text, or with "boosts" results, by the measure's `parameters`.

        The client keeps an index of the graph, and reads the graph again after it has changed.
        Above a million queries, or with `whole_graph=False` above 10,000, each call instead
        estimates from the part near the text. `whole_graph=True` and "boosts" never do.

        >>> loaded = client.load_clicks("examples/clicks.csv")
        >>> client.suggest("digtal camera", "intent")[0].key
        'digital camera'
        """
        chosen = suggesting(measure_with(measure, dict(parameters)))
        limit, whole = count("limit", limit), check("whole_graph", whole_graph, bool | None)
        return self._suggester().suggest(str(text), chosen, limit, whole)

    @takes(ServeOptions)
    def serve(self, *, all_graphs: bool = False, **options: Unpack[ServeKeywords]) -> Service:
        """Start the HTTP service, for this graph or for `all_graphs`. It runs until it is closed.

        >>> import requests
        >>> built = client.build_clicks("examples/clicks.csv", measure="jaccard")
        >>> with client.serve(port=0) as service:
        ...     service.wait_until_ready()
        ...     requests.get(f"{service.address}/similar?key=florist").json()
        [{'key': 'flowers', 'score': 0.5, 'rank': 1, 'title': None}]
        """
        return Service(self._database, self.graph, all_graphs, ServeOptions.of(options, "serve"))

    def explain(
        self,
        first: str,
        second: str,
        measure: str | None = None,
        *,
        side: str | None = None,
        whole_graph: bool = False,
    ) -> Explanation:
        """Say why two nodes score as they do. A large graph is read in part, unless `whole_graph`.

        >>> loaded = client.load_clicks("examples/clicks.csv")
        >>> client.explain("florist", "camera").notes
        ['The score is zero: no path joins the two nodes.']
        """
        from graphsim.jobs.read.explain import explain

        pair, whole = (str(first), str(second)), check("whole_graph", whole_graph, bool)
        return explain(self._database(), self.graph, *pair, measure, side, whole)

    def export(
        self,
        output: FilePath | IO[bytes],
        measure: str | None = None,
        *,
        format: ExportFormat = "csv",
        side: str | None = None,
        limit: int | None = None,
        whole_queries: bool = False,
        stop_words: FilePath | None = None,
        weight: float = 1.0,
        id_field: str | None = None,
        max_change: float | None = None,
        force: bool = False,
    ) -> int:
        """Write a stored result to a path or a binary file; returns the number of edges.

        Rewrites become synonyms in the formats "solr", "elasticsearch" and "querqy". Boosts take
        "elevate" (for Solr), "opensearch" and "querqy".

        `limit` counts lists. `whole_queries` and `stop_words` are for "solr" and "elasticsearch".
        `weight` is for "querqy", and so is `id_field`, the field that holds boosted results' keys.

        A path that has rules is not replaced by an empty export, nor if more than the share
        `max_change` of them would go or change. That raises `GraphsimError`, unless `force` is set.

        >>> built = client.build_clicks("examples/clicks.csv", measure="jaccard")
        >>> client.export("lists.parquet", format="parquet") == built.compute.edges_stored
        True
        """
        options = {
            "format": format,
            "limit": limit,
            "whole_queries": whole_queries,
            "stop_words": stop_words,
            "weight": weight,
            "id_field": id_field,
            "max_change": max_change,
            "force": force,
        }
        chosen = ExportOptions.of(options, "export")
        from graphsim.jobs.read.export import export

        return export(self._database(), self.graph, output, measure, side, chosen)

    def cypher(
        self,
        statement: FilePath,
        parameters: Mapping[str, Any] | None = None,
        *,
        write: bool = False,
    ) -> CypherResult:
        """Run Cypher, a file of it or a shipped query by its name, with $graph filled in.

        >>> built = client.build_clicks("examples/clicks.csv", measure="jaccard")
        >>> client.cypher("rewrites", {"query": "florist"}).rows
        [{'rewrite': 'flowers', 'score': 0.5}]
        """
        from graphsim.jobs.read.cypher import run_cypher

        may_write = check("write", write, bool)
        return run_cypher(self._database, self.graph, statement, parameters or {}, may_write)
