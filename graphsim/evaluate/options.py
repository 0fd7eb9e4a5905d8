"""These options say what to evaluate, and against which ground truth."""

from typing import Literal

from graphsim.arguments.parameters import Parameters, flag, parameter
from graphsim.errors import UsageError

_CLICKS, _CITATIONS, _ITEMS = "On clicks", "On citations", "On items"
_SAMPLE, _SPLITS, _TEST_SHARE = 5000, 5, 0.2
_PROTOCOLS = ("test", "test_graph", "split")


class EvaluateOptions(Parameters):
    headings = ("Options", _CLICKS, _CITATIONS, _ITEMS)

    seed: int = parameter(0, "Seed of every random choice.", at_least=0)
    sample: int | None = parameter(
        None,
        f"Evaluate at most this many queries, papers or users. Default: {_SAMPLE}, and all "
        "users with --test or --split.",
        at_least=1,
    )
    language: str = parameter("english", "Language of stems and stop words.")
    later: str | None = parameter(
        None,
        "A log of later clicks to judge by. Default: a random 30% are held out.",
        takes="FILE",
        heading=_CLICKS,
    )
    later_graph: str | None = parameter(
        None, "The same, from a graph that you loaded.", takes="NAME", heading=_CLICKS
    )
    trials: int = parameter(
        50, "Edge-removal trials; each recomputes.", heading=_CLICKS, at_least=0
    )
    judgments: str | None = parameter(
        None, "A file of query, rewrite, grade (1 is best).", takes="FILE", heading=_CLICKS
    )
    relevant_grade: int = parameter(
        2, "The worst grade that counts as relevant.", heading=_CLICKS, at_least=1
    )
    categories: str | None = parameter(
        None, "A file of query, category path (a > b > c).", takes="FILE", heading=_CLICKS
    )
    hide_references: bool = parameter(
        False,
        "Hide a fifth of the citations, and count those that return. Default: where no classes "
        "are loaded and no file is given.",
        heading=_CITATIONS,
    )
    classes: str | None = parameter(
        None, "A file of key, class. Default: those loaded.", takes="FILE", heading=_CITATIONS
    )
    related: str | None = parameter(
        None, "A file of key, related key.", takes="FILE", heading=_CITATIONS
    )
    texts: str | None = parameter(None, "A file of key, text.", takes="FILE", heading=_CITATIONS)
    test: str | None = parameter(
        None,
        "A file of users' test items; the graph is the training data. Default: leave-one-out.",
        takes="FILE",
        heading=_ITEMS,
    )
    test_graph: str | None = parameter(
        None, "The same, from a graph that you loaded.", takes="NAME", heading=_ITEMS
    )
    split: Literal["time", "random"] | None = parameter(
        None, "Hold out the graph's newest pairs, or random ones.", heading=_ITEMS
    )
    test_share: float | None = parameter(
        None,
        f"The share of pairs that --split holds out. Default: {_TEST_SHARE}.",
        heading=_ITEMS,
        above=0,
        below=1,
    )
    k: int | None = parameter(
        None,
        "How many recommendations to judge for each user. Default: 20, and 10 in leave-one-out.",
        heading=_ITEMS,
        at_least=1,
        at_most=1000,
    )
    splits: int | None = parameter(
        None, f"Random leave-one-out splits. Default: {_SPLITS}.", heading=_ITEMS, at_least=1
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        protocols = self._given(*_PROTOCOLS)
        if len(protocols) > 1:
            raise UsageError(f"Give {protocols[0]} or {protocols[1]}, not both.")
        if self.test == "":
            raise UsageError("--test is empty. Give it a file, or leave it out.")
        if self.test_share is not None and self.split is None:
            raise UsageError("--test-share needs --split. Add that, or leave it out.")
        others = self._given("splits", "trials", "relevant_grade")
        if protocols and others:
            raise UsageError(f"{others[0]} does not go with {protocols[0]}. Leave it out.")

    def _given(self, *names: str) -> list[str]:
        return [flag(name) for name in names if getattr(self, name) != getattr(type(self), name)]

    @property
    def item_flags(self) -> list[str]:
        """The given flags that other kinds of graph refuse."""
        return self._given(*_PROTOCOLS, "k")

    @property
    def leaves_one_out(self) -> bool:
        return not self._given(*_PROTOCOLS)

    @property
    def most_cases(self) -> int:
        return self.sample or _SAMPLE

    @property
    def rounds(self) -> int:
        return (self.splits or _SPLITS) if self.leaves_one_out else 1

    @property
    def held_out_share(self) -> float:
        return self.test_share or _TEST_SHARE

    @property
    def cutoff(self) -> int:
        return self.k or (10 if self.leaves_one_out else 20)
