"""`intent` and `text-diffusion`: how good their lists are, and what they cost."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.common import REPEATS, Inputs, command, in_turns, report, throw_away_server
from benchmarks.scoring import streamed_entries
from graphsim import measures
from graphsim.domain.kinds import Kind
from graphsim.engines.plan import all_lists
from graphsim.graph.graph import Graph, View

MEASURES = "simrank++", "intent", "text-diffusion"


def _evaluate(title: str, graph: str, names: list[str], *flags: object) -> None:
    chosen = [word for name in names for word in ("--measure", name)]
    evaluation = command("evaluate", "--graph", graph, *chosen, *flags)[1]
    print(f"\n{title}\n{'':<20}" + "".join(f"{name:<24}" for name in names))
    for metric in evaluation["metrics"]:
        found = (metric["estimates"].get(name) for name in names)
        cells = ("{mean:.3f} [{low:.3f}, {high:.3f}]".format(**e) if e else "–" for e in found)
        print(f"{metric['name']:<20}" + "".join(f"{cell:<24}" for cell in cells))
    print(*evaluation["notes"], sep="\n", flush=True)


def rewrites(inputs: Inputs) -> None:
    """Held-out agreement on the two real logs."""
    names = ["intent", "simrank++", "cosine", "text-diffusion"]
    header, *rows = inputs.data("bestbuy/clicks.csv").read_bytes().splitlines(keepends=True)
    cut, sports = len(rows) * 7 // 10, inputs.data("zzquerylog/clicks.tsv")
    with throw_away_server(), tempfile.TemporaryDirectory() as folder:
        past, later = Path(folder, "past.csv"), Path(folder, "later.csv")
        past.write_bytes(b"".join([header, *rows[:cut]]))
        later.write_bytes(b"".join([header, *rows[cut:]]))
        command("load", "clicks", past, "--graph", "bestbuy")
        _evaluate("Best Buy, by time", "bestbuy", names, "--later", later, "--trials", 0)
        command("load", "clicks", sports, "--graph", "zz")
        _evaluate("ZZQueryLog, split at random", "zz", names, "--trials", 0)


def _bestbuy(inputs: Inputs) -> Graph:
    log = pl.read_csv(inputs.data("bestbuy/clicks.csv"), infer_schema=False)
    edges = log.select(source=pl.col("query").str.to_lowercase(), target="sku", weight=1)
    return Graph.from_edges(Kind.CLICKS, edges)


def _with_words(graph: Graph) -> Graph:
    """The same synthetic log, with three made-up words for each query: two go by its topic."""
    random, size = np.random.default_rng(0), len(graph.source_keys)
    syllables = [a + b for a in "bcdfgklmnprstvz" for b in "aeiou"]
    words = pl.Series(["".join(random.choice(syllables, 2 + at % 3)) for at in range(60_000)])
    topic = 10 * graph.source_keys.str.extract(r"t(\d+)").cast(int).to_numpy()

    def word(first: object, choices: int) -> pl.Series:
        return words.gather(first + (choices * random.random(size) ** 3).astype(int))

    texts = word(topic, 3) + " " + word(topic + 3, 40) + " " + word(0, 3000)
    queries = pl.DataFrame({"key": graph.source_keys, "text": texts})
    return graph.with_texts(queries, queries.clear(), adding=False)


def text_accuracy(inputs: Inputs) -> None:
    """The fast engines against the exact ones, for 1,000 sources."""
    words = pl.read_csv(inputs.data("cora/words.tsv"), separator="\t", infer_schema=False)
    shop, sub1 = _bestbuy(inputs), inputs.clicks("sub1")
    for name, label, graph in (
        ("intent", "Best Buy", shop),
        ("text-diffusion", "Best Buy", shop),
        ("text-diffusion", "Cora", inputs.cora().with_texts(words, words, adding=False)),
        ("text-diffusion", "sub1 (synthetic)", sub1),
        ("text-diffusion", "sub1 with words (synthetic)", _with_words(sub1)),
    ):
        measure, view = measures.create(name), View(graph)
        sources = np.random.default_rng(0).choice(view.size, 1000, replace=False)
        exact, fast = (
            all_lists(measure.plan(view, engine), view.size, measure.usual_top_k, sources)
            for engine in ("exact", "fast")
        )
        if name == "intent":  # its two engines' scores differ, so the members are compared
            right = exact.matrix(view.size).multiply(fast.matrix(view.size)).nnz
        else:
            right = np.count_nonzero(fast.scores >= np.maximum(exact.scores[:, -1:] - 1e-6, 1e-3))
        precision = right / np.count_nonzero(exact.scores >= 1e-3)
        kept = fast.scores.sum() / exact.scores.sum()
        print(f"{name}, {label}: precision {precision:.3f}, {kept:.3f} of the exact scores' sum")


def text_scale(inputs: Inputs) -> None:
    """In memory, in turns. The slower case, with words, is there for its ratios and runs once."""

    def sides(graph: Graph) -> dict[str, Callable[[], int]]:
        return {
            name: partial(streamed_entries, measures.create(name), graph, "fast")
            for name in MEASURES
        }

    in_turns(sides(_with_words(inputs.clicks("tiny"))), repeats=1)  # to warm up
    sub1 = inputs.clicks("sub1")
    for label, graph, repeats in ("sub1", sub1, REPEATS), ("sub1 with words", _with_words(sub1), 1):
        timings = in_turns(sides(graph), repeats)
        for name, timing in timings.items():
            ratio = f"{timing.median / timings[MEASURES[0]].median:.1f}x"
            report(f"{name}, {label} (synthetic)", timing.median, timing.range, ratio)


BENCHMARKS = rewrites, text_accuracy, text_scale
