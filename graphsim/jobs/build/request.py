"""What a build is asked to do."""

from dataclasses import dataclass, replace
from typing import Any, Self

import polars as pl

from graphsim.errors import UsageError
from graphsim.ingest.log import Log
from graphsim.ingest.options import LoadOptions
from graphsim.ingest.side_files import read_bid_terms
from graphsim.jobs.compute import completed_options, default_name
from graphsim.jobs.options import BuildOptions, ComputeOptions
from graphsim.kinds import Kind
from graphsim.measures import DEFAULTS, Measure, create
from graphsim.parameters import check_names, name_and_settings


@dataclass(frozen=True)
class Request:
    loading: LoadOptions
    measure: Measure | None
    computing: ComputeOptions
    building: BuildOptions
    bid_terms: pl.Series | None = None

    @classmethod
    def of(
        cls, declaration: type[LoadOptions], measure: str | Measure | None, keywords: dict[str, Any]
    ) -> Self:
        """From the keywords of loading, computing and building, all in one heap."""
        check_names(keywords, "build", declaration, ComputeOptions, BuildOptions)
        building, computing = BuildOptions.taken_from(keywords), ComputeOptions.taken_from(keywords)
        if isinstance(measure, str):
            name, settings = name_and_settings(measure)
            computing |= ComputeOptions.taken_from(settings)
            measure = create(name, **settings)
        loading = declaration(**keywords)
        return cls(loading, measure, ComputeOptions(**computing), BuildOptions(**building))

    def checked(self) -> Self:
        """Refuse now what `compute` would refuse after the load. It reads the bid terms."""
        kind, request = self.loading.kind, self
        if self.building.bid_terms:
            if kind is not Kind.CLICKS:
                raise UsageError("Bid terms go with a click graph. Leave out --bid-terms.")
            terms = read_bid_terms(self.building.bid_terms)
            request = replace(
                self, computing=replace(self.computing, rewrites=True), bid_terms=terms
            )
        completed_options(kind, self.measure or create(DEFAULTS[kind]), request.computing)
        return request

    def for_rows(self, rows: Log) -> tuple[Measure, ComputeOptions]:
        """The measure and options in force on a graph of just these rows, once they are counted."""
        measure = self.measure or create(default_name(rows.kind, rows.nodes.values()))
        return measure, completed_options(rows.kind, measure, self.computing)
