"""The Python API: one method per command. Jobs are imported on use, as most are heavy."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import asdict, replace
from typing import IO, TYPE_CHECKING, Any, Literal, Self

from graphsim import measures
from graphsim.errors import UsageError
from graphsim.evaluate.options import EvaluateOptions
from graphsim.export.options import ExportFormat, ExportOptions
from graphsim.ingest.options import (
    CitationOptions,
    ClickOptions,
    ItemOptions,
    LoadOptions,
    ReadOptions,
)
from graphsim.jobs.compute.options import ComputeOptions
from graphsim.jobs.worker.options import RoundOptions, WorkerOptions
from graphsim.kinds import Kind
from graphsim.measures import Intent, Measure
from graphsim.measures.cohits import TextAndClicks
from graphsim.parameters import Range, check, check_name

if TYPE_CHECKING:
    from graphsim.evaluate.results import Evaluation
    from graphsim.jobs.compute.cache import Cache
    from graphsim.jobs.decide.job import Decider
    from graphsim.review import ReviewPage
    from graphsim.store.database import Database
    from graphsim.summaries import (
        BuildSummary,
        ComputeSummary,
        CypherResult,
        Decision,
        DecisionSummary,
        Explanation,
        GraphStatus,
        JobReport,
        LoadSummary,
        PartitionSummary,
        Similar,
        UnloadSummary,
    )

FilePath = str | os.PathLike[str]
AttachKind = Literal["clicks", "citations", "items", "item-links"]


def connect(
    uri: str | None = None,
    *,
    graph: str = "default",
    username: str | None = None,
    password: str | None = None,
    database: str | None = None,
    env_file: FilePath | None = None,
) -> Client:
    """A client for one graph. It connects on first use.

    What is not given comes from `env_file`, then from NEO4J_URI, NEO4J_USERNAME, NEO4J_PASSWORD
    and NEO4J_DATABASE. With none of them, graphsim starts or reuses its own local Neo4j.
    """
    return Client(
        graph,
        env_file,
        {"uri": uri, "username": username, "password": password, "database": database},
    )


def _count(name: str, value: int) -> int:
    return int(check(name, value, int, Range(at_least=1, below=2**31)))


def _several(keys: str | Iterable[str]) -> list[str]:
    return [keys] if isinstance(keys, str) else [str(key) for key in keys]


def _measure(measure: str | Measure, parameters: dict[str, Any]) -> Measure:
    """Keywords beside a measure object change its parameters."""
    if isinstance(measure, str):
        return measures.create(measure, **parameters)
    return measure.of(asdict(measure) | parameters, measure.name)


def _query_and_rewrite(first: str, second: str | None) -> tuple[str | None, str]:
    return (None, str(first)) if second is None else (str(first), str(second))


class Client:
    """Made by `connect`. Keywords are the commands' flags, with underscores for hyphens."""

    def __init__(
        self, graph: str, env_file: FilePath | None, settings: dict[str, str | None]
    ) -> None:
        self.graph = check_name("--graph", graph)
        self._env_file, self._settings = env_file, settings
        self._open: Database | None = None
        self._cache: Cache | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connection. The local server keeps running."""
        if self._open:
            self._open.close()
        self._open = self._cache = None

    def _database(self) -> Database:
        from graphsim.jobs.connection import find_address, open_database

        self._open = self._open or open_database(find_address(self._env_file, **self._settings))
        return self._open

    def _load(self, files: Iterable[FilePath], options: LoadOptions) -> LoadSummary:
        from graphsim.jobs.load.job import load

        return load(self._database, self.graph, files, options)

    def load_clicks(self, *files: FilePath, **options: Any) -> LoadSummary:
        """Add click logs: files, folders, or "-" for standard input."""
        return self._load(files, ClickOptions.of(options, "load_clicks"))

    def load_citations(self, *files: FilePath, **options: Any) -> LoadSummary:
        """Add citations, or any directed links."""
        return self._load(files, CitationOptions.of(options, "load_citations"))

    def load_items(self, *files: FilePath, **options: Any) -> LoadSummary:
        """Add user–item rows, baskets (`baskets=True`) or item–item links (`links=True`)."""
        return self._load(files, ItemOptions.of(options, "load_items"))

    def load_titles(
        self,
        file: FilePath,
        *,
        key: str | None = None,
        title: str | None = None,
        class_: str | None = None,
        text: str | None = None,
        side: str | None = None,
        **options: Any,
    ) -> int:
        """Set titles, classes and texts from a side file; returns the number of nodes set."""
        from graphsim.ingest.side_files import read_titles
        from graphsim.jobs.load.side_data import load_titles

        table = read_titles(file, key, title, class_, ReadOptions.of(options, "load_titles"), text)
        return load_titles(self._database(), self.graph, table, side, keys_are_sure=bool(key))

    def load_bids(
        self, file: FilePath, *, column: str | None = None, encoding: str | None = None
    ) -> int:
        """Replace the list of bid terms; returns their number."""
        from graphsim.ingest.side_files import read_bid_terms
        from graphsim.jobs.load.side_data import replace_bid_terms

        terms = read_bid_terms(file, column, encoding)
        replace_bid_terms(self._database(), self.graph, terms)
        return len(terms)

    def unload(
        self, *files: FilePath, load: int | None = None, dry_run: bool = False
    ) -> list[UnloadSummary]:
        """Take back the loads of some files, or the one that `status` numbers `load`."""
        if files and load is not None:
            raise UsageError("Name files, or pass --load, but not both.")
        number = None if load is None else _count("load", load)
        from graphsim.jobs.unload.job import unload

        return unload(self._database(), self.graph, list(files), number, dry_run)

    def attach(
        self,
        *,
        label: str,
        relationship: str,
        key: str,
        target_label: str | None = None,
        target_key: str | None = None,
        weight: str | None = None,
        rate: str | None = None,
        title: str = "title",
        text: str = "text",
        kind: AttachKind | None = None,
        result_type: str | None = None,
    ) -> GraphStatus:
        """Register nodes and relationships of your own as this graph."""
        from graphsim.jobs.manage.attach import attach
        from graphsim.store.layout import End, Layout

        two_sided = target_label not in (None, label)
        chosen = Kind(
            check("kind", kind, AttachKind | None) or ("clicks" if two_sided else "citations")
        )
        if chosen.two_sided != two_sided:
            needs = (
                "a --target-label that differs from --label"
                if chosen.two_sided
                else "one label only"
            )
            raise UsageError(f"A {chosen} graph needs {needs}.")
        if "" in (label, relationship, key, target_key, weight, rate, title, text, result_type):
            raise UsageError("A label, type or property name is empty. Give its name.")
        ends = End(label, key), End(target_label or label, target_key or key)
        layout = Layout(
            self.graph, chosen, *ends, relationship, weight, rate, title, attached=True, text=text
        )
        return attach(self._database(), layout, result_type)

    def compute(
        self,
        measure: str | Measure | None = None,
        *,
        for_keys: str | Iterable[str] | None = None,
        bid_terms: FilePath | None = None,
        dry_run: bool = False,
        scheduler: str | None = None,
        **options: Any,
    ) -> ComputeSummary:
        """Compute and store a measure, by default the best one for the graph's kind.

        Keywords are the options of every measure (`top_k`, `side`, …) and the measure's own.
        """
        chosen = ComputeOptions(**ComputeOptions.taken_from(options))
        if measure is not None:
            measure = _measure(measure, options)
        elif options:
            raise UsageError(f"{', '.join(options)} can only go with a measure. Name one.")
        from graphsim.ingest.side_files import read_bid_terms
        from graphsim.jobs.compute.job import compute

        bids = read_bid_terms(bid_terms) if bid_terms else None
        chosen = replace(chosen, rewrites=True) if bid_terms else chosen
        keys = None if for_keys is None else _several(for_keys)
        database = self._database()
        return compute(database, self.graph, measure, chosen, keys, dry_run, scheduler, bids)

    def build_clicks(self, *files: FilePath, **options: Any) -> BuildSummary:
        """`load_clicks` and `compute` in one go, by an offline import where that is quicker.

        Keywords are those of both, with `offline`, `output` and `measure`. That is a measure
        object, or a name with its parameters, such as "simrank:decay=0.6".
        """
        return self._build(ClickOptions, files, **options)

    def build_citations(self, *files: FilePath, **options: Any) -> BuildSummary:
        """Like `build_clicks`, for citations."""
        return self._build(CitationOptions, files, **options)

    def build_items(self, *files: FilePath, **options: Any) -> BuildSummary:
        """Like `build_clicks`, for items."""
        return self._build(ItemOptions, files, **options)

    def _build(
        self,
        declaration: type[LoadOptions],
        files: Iterable[FilePath],
        /,
        measure: str | Measure | None = None,
        **options: Any,
    ) -> BuildSummary:
        from graphsim.jobs.build.job import Connection, build
        from graphsim.jobs.build.request import Request
        from graphsim.jobs.connection import configured_address

        request = Request.of(declaration, measure, options)
        is_local = configured_address(self._env_file, **self._settings) is None
        return build(Connection(self._database, self.close, is_local), self.graph, files, request)

    def refresh(self, *, all_graphs: bool = False, **options: Any) -> list[JobReport]:
        """One round of the worker, as `graphsim worker --once` does.

        Until it is closed, the client keeps in memory what makes the next round quick.
        """
        chosen = RoundOptions.of(options, "refresh")
        from graphsim.jobs.compute.cache import Cache
        from graphsim.jobs.worker.loop import Worker

        self._cache = self._cache or Cache()
        return Worker(self.graph, all_graphs, chosen, self._cache).run_once(self._database())

    def work(self, *, all_graphs: bool = False, **options: Any) -> None:
        """Keep results current until interrupted, as `graphsim worker` does."""
        chosen = WorkerOptions.of(options, "work")
        from graphsim.jobs.compute.cache import Cache
        from graphsim.jobs.worker.loop import Worker
        from graphsim.jobs.worker.metrics import serving

        worker = Worker(self.graph, all_graphs, chosen, Cache())
        port = chosen.metrics_port
        with serving(worker.metrics, chosen.metrics_host, port) if port else nullcontext():
            worker.run_forever(self._database, self.close, chosen.interval)

    def similar(
        self,
        key: str,
        measure: str | None = None,
        *,
        side: str | None = None,
        limit: int | None = None,
    ) -> list[Similar]:
        """A node's stored list, best first."""
        from graphsim.jobs.read.stored import similar

        limit = None if limit is None else _count("limit", limit)
        return similar(self._database(), self.graph, str(key), measure, side, limit)

    def suggest(
        self, text: str, measure: str | Measure = "cohits", *, limit: int = 10, **parameters: Any
    ) -> list[Similar]:
        """Queries for any text, computed now by intent, cohits or coregu."""
        chosen = _measure(measure, parameters)
        limit = _count("limit", limit)
        if isinstance(chosen, Intent):
            from graphsim.jobs.read.rewrite import rewrite

            return rewrite(self._database(), self.graph, text, chosen, limit)
        if not isinstance(chosen, TextAndClicks):
            raise UsageError(f"{chosen.name} cannot score new text. Use intent, cohits or coregu.")
        from graphsim.jobs.read.suggest import suggest

        return suggest(self._database(), self.graph, text, chosen, limit)

    def recommend(
        self,
        basket: str | Iterable[str] | None = None,
        *,
        user: str | None = None,
        measure: str | None = None,
        limit: int = 10,
        depth: int = 2,
    ) -> list[Similar]:
        """Items for a basket or a stored user, from a stored measure or by "gcp"."""
        items, limit = None if basket is None else _several(basket), _count("limit", limit)
        user, depth = None if user is None else str(user), _count("depth", depth)
        if measure == "gcp":
            from graphsim.jobs.read.gcp import recommend_by_gcp

            return recommend_by_gcp(self._database(), self.graph, user, items, depth, limit)
        from graphsim.jobs.read.stored import recommend

        return recommend(self._database(), self.graph, user, items, measure, limit)

    def explain(
        self,
        first: str,
        second: str,
        measure: str | None = None,
        *,
        side: str | None = None,
        whole_graph: bool = False,
    ) -> Explanation:
        """Why two nodes score as they do. A large graph is read in part, unless `whole_graph`."""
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
    ) -> int:
        """Write a stored result to a path or a binary file; returns the number of edges."""
        words = None if stop_words is None else os.fspath(stop_words)
        chosen = ExportOptions(
            format=format, limit=limit, whole_queries=whole_queries, stop_words=words, weight=weight
        )
        from graphsim.jobs.read.export import export

        return export(self._database(), self.graph, output, measure, side, chosen)

    def cypher(
        self,
        statement: FilePath,
        parameters: Mapping[str, Any] | None = None,
        *,
        write: bool = False,
    ) -> CypherResult:
        """Run Cypher, a file of it or a shipped query by its name, with $graph filled in."""
        from graphsim.jobs.read.cypher import run_cypher

        may_write = check("write", write, bool)
        return run_cypher(self._database, self.graph, statement, parameters or {}, may_write)

    def _decider(self) -> Decider:
        from graphsim.jobs.decide.job import Decider

        return Decider.of(self._database(), self.graph)

    def block(self, first: str, second: str | None = None) -> DecisionSummary:
        """`second` is never a rewrite of `first`; or `first`, given alone, of any query."""
        return self._decider().decide("block", *_query_and_rewrite(first, second))

    def pin(self, query: str, rewrite: str) -> DecisionSummary:
        """Put a rewrite first in the query's list, after any earlier pins."""
        return self._decider().decide("pin", str(query), str(rewrite))

    def undo(self, first: str, second: str | None = None) -> DecisionSummary:
        """Take back the block or pin that was made with these keys."""
        return self._decider().undo(*_query_and_rewrite(first, second))

    def decisions(self) -> list[Decision]:
        """All blocks and pins, oldest first."""
        return list(self._decider().current().by_pair.values())

    def export_decisions(self, output: FilePath | IO[bytes]) -> int:
        """Write them as CSV for `load_decisions`; returns their number."""
        from graphsim.jobs.decide.files import export_decisions

        export_decisions(decisions := self.decisions(), output)
        return len(decisions)

    def load_decisions(
        self, file: FilePath, *, replace: bool = False, encoding: str | None = None
    ) -> DecisionSummary:
        """Add the decisions in a table of verdict, query and rewrite, or keep only those."""
        from graphsim.jobs.decide.files import load_decisions

        return load_decisions(self._decider(), file, encoding, check("replace", replace, bool))

    def review(
        self, measure: str | None = None, *, side: str | None = None, port: int = 0
    ) -> ReviewPage:
        """Start the review page. It is served at its `link` until it is closed."""
        port = check("port", port, int, Range(at_least=0, at_most=65535))
        from graphsim.review import ReviewPage

        return ReviewPage(self._database, self.graph, measure, side, port)

    def evaluate(
        self, *measures: str, report: FilePath | None = None, **options: Any
    ) -> Evaluation:
        """Compare measures, such as "simrank" or "simrank:decay=0.6". It only reads."""
        chosen = EvaluateOptions.of(options, "evaluate")
        from graphsim.jobs.evaluate import evaluate

        return evaluate(self._database(), self.graph, measures, chosen, report)

    def partition(
        self,
        seeds: str | Iterable[str],
        *,
        into: str,
        max_nodes: int = 10_000,
        side: str | None = None,
        label: str | None = None,
        target_label: str | None = None,
        result_type: str | None = None,
    ) -> PartitionSummary:
        """Copy a low-conductance subgraph around the seeds into a new graph."""
        from graphsim.jobs.load.naming import Naming
        from graphsim.jobs.manage.partition import partition

        into, max_nodes = check_name("--into", into), _count("max_nodes", max_nodes)
        naming, keys = Naming(label, target_label, result_type), _several(seeds)
        return partition(self._database(), self.graph, keys, into, max_nodes, side, naming)

    def status(self, *, all_graphs: bool = False) -> list[GraphStatus]:
        """The size, age and state of this graph, or of all, and of their results."""
        from graphsim.jobs.manage.status import status

        return status(self._database(), None if all_graphs else self.graph)

    def drop_result(self, measure: str, *, side: str | None = None) -> int:
        """Remove a stored result; returns the number of edges removed."""
        from graphsim.jobs.manage.drop import drop_result

        # An empty name would mean the default result, and an empty side both.
        check_name("--measure", measure)
        if side is not None:
            check_name("--side", side)
        return drop_result(self._database(), self.graph, measure, side)

    def drop_bids(self) -> None:
        """Remove the list of bid terms."""
        from graphsim.jobs.load.side_data import replace_bid_terms

        replace_bid_terms(self._database(), self.graph, None)

    def drop_graph(self) -> int:
        """Remove all that graphsim wrote for this graph; returns the number of edges removed."""
        from graphsim.jobs.manage.drop import drop_graph

        return drop_graph(self._database(), self.graph)
