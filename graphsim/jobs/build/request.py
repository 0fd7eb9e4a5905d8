"""A request holds a build's measure, and its options for loading, computing and building."""

from dataclasses import dataclass, replace
from typing import Any, Self

import polars as pl

from graphsim.arguments.parameters import check_names, name_and_settings
from graphsim.domain.kinds import Kind
from graphsim.errors import UsageError
from graphsim.ingest.log import Log
from graphsim.ingest.options import LoadOptions
from graphsim.ingest.side_files import read_bid_terms
from graphsim.jobs.build.options import BuildOptions
from graphsim.jobs.compute.job import completed_options
from graphsim.jobs.compute.options import ComputeOptions
from graphsim.measures import Measure, create
from graphsim.measures.defaults import DEFAULTS, default_measure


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
        """Sort one dictionary of keywords into the options of loading, computing and building."""
        check_names(keywords, "build", declaration, ComputeOptions, BuildOptions)
        building, computing = BuildOptions.taken_from(keywords), ComputeOptions.taken_from(keywords)
        if isinstance(measure, str):
            name, settings = name_and_settings(measure)
            computing |= ComputeOptions.taken_from(settings)
            measure = create(name, **settings)
        loading = declaration(**keywords)
        return cls(loading, measure, ComputeOptions(**computing), BuildOptions(**building))

    def checked(self) -> Self:
        """Read the bid terms, and refuse now what `compute` would refuse after the load."""
        kind, request = self.loading.kind, self
        if self.building.bid_terms:
            if kind is not Kind.CLICKS:
                raise UsageError("Bid terms go with a click graph. Leave out --bid-terms.")
            terms = read_bid_terms(self.building.bid_terms)
            request = replace(
                self, computing=replace(self.computing, rewrites=True), bid_terms=terms
            )
        completed_options(kind, self.measure or DEFAULTS[kind], request.computing)
        return request

    def for_rows(self, rows: Log) -> tuple[Measure, ComputeOptions]:
        """Return the measure and options for a graph of just these rows, which must be counted."""
        measure = self.measure or default_measure(rows.kind, rows.nodes.values())
        return measure, completed_options(rows.kind, measure, self.computing)
