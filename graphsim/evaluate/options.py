"""What to evaluate, and against which ground truth."""

from dataclasses import dataclass

from graphsim.parameters import Parameters, parameter


@dataclass(frozen=True, kw_only=True)
class EvaluateOptions(Parameters):
    seed: int = parameter(0, "Seed of every random choice.", at_least=0)
    sample: int = parameter(
        5000, "Evaluate at most this many queries, papers or users.", at_least=1
    )
    language: str = parameter("english", "Language of stems and stop words.")
    later: str | None = parameter(
        None, "Clicks: a log of later clicks to judge by. Default: 30% are held out by a coin."
    )
    later_graph: str | None = parameter(None, "Clicks: the same, from a graph that you loaded.")
    trials: int = parameter(50, "Clicks: edge-removal trials; each recomputes.", at_least=0)
    judgments: str | None = parameter(None, "Clicks: a file of query, rewrite, grade (1 is best).")
    relevant_grade: int = parameter(
        2, "Clicks: the worst grade that counts as relevant.", at_least=1
    )
    categories: str | None = parameter(None, "Clicks: a file of query, category path (a > b > c).")
    classes: str | None = parameter(None, "Citations: a file of key, class. Default: those loaded.")
    related: str | None = parameter(None, "Citations: a file of key, related key.")
    texts: str | None = parameter(None, "Citations: a file of key, text.")
    splits: int = parameter(5, "Items: random leave-one-out splits.", at_least=1)
