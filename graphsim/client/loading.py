"""The client's methods that put data in, or take it back."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Unpack

from graphsim.arguments.parameters import check
from graphsim.client.base import Connected, count, takes
from graphsim.errors import UsageError
from graphsim.ingest.options import (
    CitationOptions,
    ClickOptions,
    ItemOptions,
    LoadOptions,
    ReadOptions,
)

if TYPE_CHECKING:
    from graphsim.client.keywords import CitationKeywords, ClickKeywords, ItemKeywords, ReadKeywords
    from graphsim.ingest.opening.frames import Input
    from graphsim.summaries import LoadSummary, UnloadSummary


class Loading(Connected):
    @takes(ClickOptions)
    def load_clicks(self, *files: Input, **options: Unpack[ClickKeywords]) -> LoadSummary:
        """Add click logs: files, folders, Polars or pandas frames, or "-" for standard input.

        >>> import polars as pl
        >>> log = pl.DataFrame({"query": ["tv", "telly"], "url": "/tvs", "clicks": [9, 2]})
        >>> client.load_clicks(log).nodes
        {'queries': 2, 'results': 1}
        """
        return self._load(files, ClickOptions.of(options, "load_clicks"))

    @takes(CitationOptions)
    def load_citations(self, *files: Input, **options: Unpack[CitationKeywords]) -> LoadSummary:
        """Add citations, or any directed links, from files, folders or frames.

        >>> client.load_citations("examples/citations.csv", titles="examples/papers.csv").edges
        10
        """
        return self._load(files, CitationOptions.of(options, "load_citations"))

    @takes(ItemOptions)
    def load_items(self, *files: Input, **options: Unpack[ItemKeywords]) -> LoadSummary:
        """Add user–item rows, baskets (`baskets=True`) or item–item links (`links=True`).

        >>> client.load_items("examples/baskets.csv", baskets=True).nodes["users"]
        6
        """
        return self._load(files, ItemOptions.of(options, "load_items"))

    def _load(self, files: Iterable[Input], options: LoadOptions) -> LoadSummary:
        from graphsim.jobs.load.job import load

        return load(self._database, self.graph, files, options)

    @takes(ReadOptions)
    def load_titles(
        self,
        file: Input,
        *,
        key: str | None = None,
        title: str | None = None,
        class_: str | None = None,
        text: str | None = None,
        side: str | None = None,
        add_new: bool = False,
        **options: Unpack[ReadKeywords],
    ) -> int:
        """Set titles, classes and texts from a file or frame; returns the number of nodes set.

        `key`, `title`, `class_` and `text` name its columns. The nodes are the results, papers
        or items, unless `side` names the others. `add_new` also adds keys that have no edge yet.
        """
        from graphsim.ingest.side_files import SideFilePlan, read_titles
        from graphsim.jobs.load.planning import plan_for
        from graphsim.jobs.load.side_data import load_titles

        plan = plan_for(SideFilePlan, ReadOptions.of(options, "load_titles"))
        adds = check("add_new", add_new, bool)
        table = read_titles(file, key, title, class_, plan, text, adds)
        return load_titles(self._database(), self.graph, table, side, bool(key), adds)

    def load_bids(
        self, file: Input, *, column: str | None = None, encoding: str | None = None
    ) -> int:
        """Replace the bid terms by a file's lines or a table's `column`; returns their number."""
        from graphsim.ingest.side_files import read_bid_terms
        from graphsim.jobs.load.side_data import replace_bid_terms

        terms = read_bid_terms(file, column, encoding)
        replace_bid_terms(self._database(), self.graph, terms)
        return len(terms)

    def unload(
        self, *files: Input, load: int | None = None, dry_run: bool = False
    ) -> list[UnloadSummary]:
        """Take back the loads of some files or frames, or the one that `status` numbers `load`."""
        if files and load is not None:
            raise UsageError("Name files, or pass --load, but not both.")
        number = None if load is None else count("load", load)
        from graphsim.jobs.unload.job import unload

        return unload(self._database(), self.graph, list(files), number, dry_run)
