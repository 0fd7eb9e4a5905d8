"""These methods of the client run measures."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

from graphsim.arguments.parameters import FilePath
from graphsim.client.base import Connected, count, measure_with, several, takes
from graphsim.errors import UsageError
from graphsim.evaluate.options import EvaluateOptions
from graphsim.ingest.options import CitationOptions, ClickOptions, ItemOptions, LoadOptions
from graphsim.jobs.build.options import BuildOptions
from graphsim.jobs.compute.options import ComputeOptions
from graphsim.jobs.worker.options import RoundOptions, WorkerOptions
from graphsim.measures import Measure

if TYPE_CHECKING:
    from graphsim.client.keywords import (
        BuildCitationKeywords,
        BuildClickKeywords,
        BuildItemKeywords,
        ComputeAnyKeywords,
        EvaluateKeywords,
        RoundKeywords,
        WorkerKeywords,
    )
    from graphsim.evaluate.results import Evaluation
    from graphsim.ingest.opening.frames import Input
    from graphsim.summaries import BuildSummary, ComputeSummary, HeldFile, JobReport, RunChanges


class Computing(Connected):
    @takes(ComputeOptions, and_more=True)
    def compute(
        self,
        measure: str | Measure | None = None,
        *,
        for_keys: str | Iterable[str] | None = None,
        bid_terms: FilePath | None = None,
        dry_run: bool = False,
        scheduler: str | None = None,
        **options: Unpack[ComputeAnyKeywords],
    ) -> ComputeSummary:
        """Compute and store a measure, by default the best one for the graph's kind.

        The measure's own parameters are keywords too. `for_keys` picks the nodes that get a
        list, `bid_terms` are loaded and applied, `dry_run` only estimates, and `scheduler` is the
        address of a Dask cluster.

        >>> loaded = client.load_clicks("examples/clicks.csv")
        >>> client.compute("simrank", decay=0.6, top_k=3).engine
        'exact'
        """
        parameters: dict[str, Any] = dict(options)
        chosen = ComputeOptions(**ComputeOptions.taken_from(parameters))
        if measure is not None:
            measure = measure_with(measure, parameters)
        elif parameters:
            raise UsageError(f"{', '.join(parameters)} can only go with a measure. Name one.")
        from graphsim.ingest.side_files import read_bid_terms
        from graphsim.jobs.compute.job import compute

        bids = read_bid_terms(bid_terms) if bid_terms else None
        chosen = replace(chosen, rewrites=True) if bid_terms else chosen
        keys = None if for_keys is None else several(for_keys)
        database = self._database()
        return compute(database, self.graph, measure, chosen, keys, dry_run, scheduler, bids)

    @takes(BuildOptions, ClickOptions, ComputeOptions)
    def build_clicks(
        self,
        *files: Input,
        measure: str | Measure | None = None,
        **options: Unpack[BuildClickKeywords],
    ) -> BuildSummary:
        """Run `load_clicks` and `compute` in one go, by an offline import where that is quicker.

        It takes the keywords of both, and `measure` as an object or a name with its parameters.
        `offline` demands or forbids the import, and `output` is a folder for its files alone.

        >>> client.build_clicks("examples/clicks.csv", measure="simrank:decay=0.6").way
        'transactions'
        """
        return self._build(ClickOptions, files, measure, options)

    @takes(BuildOptions, CitationOptions, ComputeOptions)
    def build_citations(
        self,
        *files: Input,
        measure: str | Measure | None = None,
        **options: Unpack[BuildCitationKeywords],
    ) -> BuildSummary:
        """Do what `build_clicks` does, for citations."""
        return self._build(CitationOptions, files, measure, options)

    @takes(BuildOptions, ItemOptions, ComputeOptions)
    def build_items(
        self,
        *files: Input,
        measure: str | Measure | None = None,
        **options: Unpack[BuildItemKeywords],
    ) -> BuildSummary:
        """Do what `build_clicks` does, for items."""
        return self._build(ItemOptions, files, measure, options)

    def _build(
        self,
        declaration: type[LoadOptions],
        files: Iterable[Input],
        measure: str | Measure | None,
        options: Mapping[str, Any],
    ) -> BuildSummary:
        from graphsim.jobs.build.job import Connection, build
        from graphsim.jobs.build.request import Request
        from graphsim.jobs.connection import configured_address

        request = Request.of(declaration, measure, dict(options))
        is_local = configured_address(self._env_file, **self._settings) is None
        return build(Connection(self._database, self.close, is_local), self.graph, files, request)

    @takes(RoundOptions)
    def refresh(
        self, *, all_graphs: bool = False, **options: Unpack[RoundKeywords]
    ) -> list[JobReport]:
        """Run one round of the worker, for this graph or for `all_graphs`.

        Until it is closed, the client keeps in memory what makes the next round quick.

        >>> built = client.build_clicks("examples/clicks.csv")
        >>> loaded = client.load_clicks("examples/more-clicks.tsv")
        >>> [report.job for report in client.refresh()]
        ['refresh simrank++']
        """
        chosen = RoundOptions.of(options, "refresh")
        from graphsim.jobs.compute.cache import Cache
        from graphsim.jobs.worker.loop import Worker

        self._cache = self._cache or Cache()
        return Worker(self.graph, all_graphs, chosen, self._cache).run_once(self._database())

    @takes(WorkerOptions)
    def work(self, *, all_graphs: bool = False, **options: Unpack[WorkerKeywords]) -> None:
        """Keep results current until interrupted, as `graphsim worker` does."""
        chosen = WorkerOptions.of(options, "work")
        from graphsim.jobs.compute.cache import Cache
        from graphsim.jobs.worker.loop import Worker
        from graphsim.jobs.worker.metrics import serving

        worker = Worker(self.graph, all_graphs, chosen, Cache())
        port = chosen.metrics_port
        with serving(worker.metrics, chosen.metrics_host, port) if port else nullcontext():
            worker.run_forever(self._database, self.close, chosen.interval)

    def discard(self, *files: FilePath) -> list[HeldFile]:
        """Reject the rows that the worker holds in some files, so that it never loads them.

        Returns what `status` had shown of them. The files are not changed.
        """
        from graphsim.jobs.hold.by_hand import discard

        return discard(self._database(), self.graph, list(files))

    def changes(
        self,
        measure: str | None = None,
        *,
        side: str | None = None,
        since: str | None = None,
        largest: bool = False,
        run: int | None = None,
        limit: int = 10,
    ) -> list[RunChanges]:
        """Return what the latest runs of all results, or of one, changed, the latest first.

        `since` is a length of time such as "12h", `largest` puts the largest change first, and
        `run` picks a run by its number.

        >>> built = client.build_clicks("examples/clicks.csv")
        >>> loaded = client.load_clicks("examples/more-clicks.tsv")
        >>> reports = client.refresh()
        >>> client.changes()[0].busiest[0].came
        ['webcam']
        """
        from graphsim.jobs.read.changes import run_changes

        return run_changes(
            self._database(),
            self.graph,
            measure,
            side,
            run=None if run is None else count("run", run),
            since=since,
            largest=largest,
            limit=count("limit", limit),
        )

    @takes(EvaluateOptions)
    def evaluate(
        self, *measures: str, report: FilePath | None = None, **options: Unpack[EvaluateKeywords]
    ) -> Evaluation:
        """Compare measures, and write an HTML page to `report`. It changes nothing in the graph.

        >>> loaded = client.load_citations("examples/citations.csv", titles="examples/papers.csv")
        >>> evaluation = client.evaluate("coupling", "simrank:decay=0.6")
        >>> [metric.name for metric in evaluation.metrics]
        ['precision', 'recall', 'F', 'OA', 'ROA']

        On items, `test` or `split` gives Recall and NDCG at `k`, as in
        `evaluate("slim", "slim:recent=true", split="time")`. The default is leave-one-out.
        """
        chosen = EvaluateOptions.of(options, "evaluate")
        from graphsim.jobs.evaluate import evaluate

        return evaluate(self._database(), self.graph, measures, chosen, report)
