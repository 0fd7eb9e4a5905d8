"""These options say what to evaluate, and against which ground truth."""

from graphsim.arguments.parameters import Parameters, parameter

_CLICKS, _CITATIONS, _ITEMS = "On clicks", "On citations", "On items"


class EvaluateOptions(Parameters):
    headings = ("Options", _CLICKS, _CITATIONS, _ITEMS)

    seed: int = parameter(0, "Seed of every random choice.", at_least=0)
    sample: int = parameter(
        5000, "Evaluate at most this many queries, papers or users.", at_least=1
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
    classes: str | None = parameter(
        None, "A file of key, class. Default: those loaded.", takes="FILE", heading=_CITATIONS
    )
    related: str | None = parameter(
        None, "A file of key, related key.", takes="FILE", heading=_CITATIONS
    )
    texts: str | None = parameter(None, "A file of key, text.", takes="FILE", heading=_CITATIONS)
    splits: int = parameter(5, "Random leave-one-out splits.", heading=_ITEMS, at_least=1)
