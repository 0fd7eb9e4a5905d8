"""Scoring whole baskets, through the command line."""

from functools import partial

from benchmarks.common import MOVIES, Inputs, command, in_turns, report, throw_away_server


def gcp(inputs: Inputs) -> None:
    """`evaluate --measure gcp` on ml-latest-small, with its default options."""
    ratings, evaluate = inputs.data(MOVIES), partial(command, "evaluate", "--measure", "gcp")
    with throw_away_server():
        command("load", "items", ratings)
        evaluate("--sample", 10, "--splits", 1)  # to warm up
        timing = in_turns({"gcp": evaluate})["gcp"]
    _, evaluation, peak = timing.outcome
    figures = (f"{m['name']} {m['estimates']['gcp']['mean']:.3f}" for m in evaluation["metrics"])
    report("evaluate --measure gcp, ml-latest-small", timing.median, timing.range, peak, *figures)


BENCHMARKS = (gcp,)
