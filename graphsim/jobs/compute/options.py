"""Every measure's computation shares these options. A result stores them for the worker."""

import json
from dataclasses import asdict
from typing import TYPE_CHECKING

from graphsim import measures
from graphsim.arguments.parameters import Parameters, check_name, parameter
from graphsim.domain.kinds import Direction, Engine
from graphsim.measures import Measure
from graphsim.measures.defaults import BOOSTER, RECOMMENDER, REWRITER
from graphsim.text.words import Language

if TYPE_CHECKING:
    from graphsim.store.catalog import ResultRecord

REFRESH_TOLERANCE = 0.05


class ComputeOptions(Parameters):
    headings = ("The lists",)

    top_k: int | None = parameter(
        None,
        f"Length of each node's list. Default: 10; {REWRITER.usual_top_k} for {REWRITER.name}, and "
        f"{RECOMMENDER.usual_top_k} for {RECOMMENDER.name}.",
        at_least=1,
    )
    min_score: float = parameter(0.0, "Leave out lower scores.", at_least=0)
    side: str | None = parameter(None, "What to compare: queries or results; items or users.")
    direction: Direction | None = parameter(
        None, "On citations: whose neighbours count. Default: both, for most measures."
    )
    only_titled: bool = parameter(
        False, "On citations: only papers that have a title, such as an export's own records."
    )
    without_linked: bool = parameter(
        False, "On citations: leave out what a paper cites or is cited by."
    )
    name: str | None = parameter(
        None, "Store under this name, beside other variants.", takes="NAME"
    )
    engine: Engine = parameter("auto", "auto is exact while that is quick and fits in memory.")
    rewrites: bool = parameter(
        False, "From the best 100, drop stem duplicates and keep only bid terms, if any are loaded."
    )
    stem_language: str = parameter("english", "Language of the stemmer behind --rewrites.")
    tolerance: float | None = parameter(
        None,
        "Leave a stored list alone while its scores are off by at most this share, now and in "
        f"refreshes. Default: 0, and {REFRESH_TOLERANCE} in refreshes of {REWRITER.name}, "
        f"{BOOSTER.name} and fast engines.",
        at_least=0,
        below=1,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.name is not None:
            check_name("--name", self.name)
        if self.rewrites:
            Language(self.stem_language)


def to_json(parameters: Parameters) -> str:
    return json.dumps(asdict(parameters), sort_keys=True)


def settings_of(result: "ResultRecord") -> tuple[Measure, ComputeOptions]:
    options = ComputeOptions.of(json.loads(result.options), "compute")
    return measures.create(result.measure, **json.loads(result.parameters)), options
