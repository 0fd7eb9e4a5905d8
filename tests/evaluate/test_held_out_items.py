"""Recall, NDCG and the splits against a literal reference, and the command on a real Neo4j."""

import csv
import json
import math
from collections import Counter
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from pytest import approx
from support.running import invoke
from support.samples import graph_of, lists_of, means, write_csv

from graphsim.domain.kinds import Kind
from graphsim.errors import InputError, UsageError
from graphsim.evaluate import splits
from graphsim.evaluate.items import evaluate_items
from graphsim.evaluate.options import EvaluateOptions
from graphsim.evaluate.results import Evaluation
from graphsim.evaluate.specs import COMPARED_BY_DEFAULT, MeasureSpec
from graphsim.graph.choices import Choices
from graphsim.graph.graph import Graph, NumberedEdges
from graphsim.measures import RP3Beta


def ratings(seed, users=40, items=230, count=900):
    """[(user, item, rating, time)], with skewed items, some ratings of 0 and tied times."""
    random = np.random.default_rng(seed)
    pairs = zip(random.integers(users, size=count), items * random.random(count) ** 2, strict=True)
    return [
        (user, item, int(random.integers(6)), int(random.integers(100)))
        for user, item in sorted({(f"u{user}", f"i{int(item)}") for user, item in pairs})
    ]


def of_chosen_nodes(rows):
    users, items = ({row[end] for row in rows if row[2]} for end in (0, 1))
    return [row for row in rows if row[0] in users and row[1] in items]


def choices_of(rows):
    schema = {"source": pl.String, "target": pl.String, "weight": pl.Float64, "time": pl.Float64}
    edges = NumberedEdges.of(Kind.ITEMS, pl.DataFrame(rows, schema, orient="row"))
    return Choices.of(edges.rows, edges.source_keys, edges.target_keys)


def evaluated(rows, *names, test=None, **options):
    chosen = EvaluateOptions(**options, test="a file" if test else None)
    specs = [MeasureSpec.parse(name, Kind.ITEMS, chosen.leaves_one_out) for name in names]
    evaluation, choices = Evaluation("", ""), choices_of(rows)
    test = test and graph_of("items", [row[:3] for row in test])
    evaluate_items(evaluation, choices.graph(), specs, chosen, choices, test)
    return evaluation


def literally(training, test, catalogue, k, top_k, recent=False, min_rating=0):
    """The figures of rp3beta, or with top_k 0 those of the most popular items."""
    liked = [row for row in training if row[2]]
    lists = lists_of(RP3Beta(), graph_of("items", [row[:3] for row in liked]), top_k or 1)
    counts = Counter(item for _, item, _, _ in liked)
    popular = sorted(counts, key=lambda item: (-counts[item], item))
    recalls, ndcgs, slots = [], [], []
    for user in {row[0] for row in liked}:
        own = {item for who, item, _, _ in training if who == user}
        wanted = {item for who, item, rating, _ in test if who == user and rating} - own
        if not wanted:
            continue
        times = {i: at for who, i, rating, at in liked if who == user and rating >= min_rating}
        scores = Counter()
        for source, target, score, _ in lists:
            if top_k and source in times:
                age = sum(at > times[source] for at in times.values())
                scores[target] += score / (1 + age) if recent else score
        ranked = sorted(scores, key=lambda item: (-round(scores[item], 11), item))
        best = [item for item in dict.fromkeys(ranked + popular) if item not in own][:k]
        recalls.append(len(wanted & set(best)) / len(wanted))
        gain = sum(1 / math.log2(at + 2) for at, item in enumerate(best) if item in wanted)
        ndcgs.append(gain / sum(1 / math.log2(at + 2) for at in range(min(k, len(wanted)))))
        slots += best
    most_popular = popular[: max(catalogue // 100, 1)]
    return {
        f"Recall@{k}": np.mean(recalls),
        f"NDCG@{k}": np.mean(ndcgs),
        "coverage": len(set(slots)) / catalogue,
        "popular share": np.mean([item in most_popular for item in slots]),
    }


SPECS = {
    "most popular": {"top_k": 0},
    "rp3beta": {"top_k": 100},
    "rp3beta:top_k=1": {"top_k": 1},
    "rp3beta:recent=true,min_rating=3": {"top_k": 100, "recent": True, "min_rating": 3},
}


@pytest.mark.parametrize("k", [1, 20])
def test_a_given_test_set_is_judged_as_the_reference_does(k):
    training, test = of_chosen_nodes(ratings(0, items=330)), ratings(1, 45, 350, 500)
    evaluation = evaluated(training, *list(SPECS)[1:], test=test, k=k)
    catalogue = len({row[1] for row in training})
    assert catalogue >= 200 and list(evaluation.seconds) == list(SPECS)
    for name, settings in SPECS.items():
        wanted = literally(training, test, catalogue, k, **settings)
        assert means(evaluation, name) == approx(wanted), name


def test_a_split_by_time_is_judged_as_the_reference_does():
    rows = of_chosen_nodes(ratings(2))
    cut = min(range(100), key=lambda at: abs(np.mean([row[3] >= at for row in rows]) - 0.3))
    training, test = [row for row in rows if row[3] < cut], [row for row in rows if row[3] >= cut]
    evaluation = evaluated(rows, *list(SPECS)[1:], split="time", test_share=0.3)
    for name, settings in SPECS.items():
        wanted = literally(training, test, len({row[1] for row in rows}), 20, **settings)
        assert means(evaluation, name) == approx(wanted), name


def test_pairs_without_a_time_are_trained_on_and_one_moment_cannot_be_cut():
    rows = [("a", "x", 1, None), ("b", "x", 1, None), ("b", "y", 1, None), ("a", "y", 1, 86_400)]
    evaluation = evaluated(rows, "cosine", split="time")
    assert means(evaluation, "cosine")["Recall@20"] == 1
    assert evaluation.notes[:2] == [
        "Held out 1 of 4 pairs (25%), from 1970-01-02 00:00:00 UTC on.",
        "Pairs without a time, kept for training: 3.",
    ]
    with pytest.raises(InputError, match="the same time"):
        evaluated([(*row[:3], 5) for row in rows], "cosine", split="time")
    with pytest.raises(InputError, match="each user is one order"):
        evaluated([("a", "x", 1, 1), ("b", "x", 1, 2)], "cosine", split="time")


def test_a_random_split_parts_the_pairs_by_its_seed():
    graph = graph_of("items", [row[:2] for row in ratings(3)])
    first, again, other = (
        splits.at_random(graph, Choices.of_graph(graph), 0.2, np.random.default_rng(seed))
        for seed in (0, 0, 1)
    )
    assert first.held_out.nnz == round(0.2 * graph.weights.nnz)
    assert (first.held_out + first.graph.weights != graph.weights).nnz == 0
    assert (first.held_out != again.held_out).nnz == 0 < (first.held_out != other.held_out).nnz


def test_all_test_users_are_judged_unless_a_sample_is_asked_for():
    rows = [(f"u{user}", "x", 1, 0) for user in range(5100)] + [("other", "y", 1, 0)]
    test = [(user, "y", 1) for user, *_ in rows]
    for options, count in (({}, 5100), ({"sample": 7}, 7)):
        metrics = evaluated(rows, "cosine", test=test, **options).metrics
        assert {metric.estimates["cosine"].count for metric in metrics} == {count}


def test_gcp_leaves_low_ratings_out_of_the_basket_and_fills_up():
    rows = [("a", "x", 1, 0), ("b", "x", 5, 0), ("b", "y", 5, 0), ("c", "z", 5, 0)]
    rows += [("d", "z", 5, 0)]
    evaluation = evaluated(rows, "gcp", "gcp:min_rating=3", test=[("a", "y", 1)])
    lists = evaluation.samples["user a"]
    assert (lists["gcp"], lists["gcp:min_rating=3"]) == (["y", "z"], ["z", "y"])
    assert evaluation.notes[-1].endswith("of 20: gcp 1; gcp:min_rating=3 2.")


def test_list_lengths():
    def lengths(leaves_one_out):
        names = "cosine", "slim", "slim:top_k=5"
        return [MeasureSpec.parse(name, Kind.ITEMS, leaves_one_out).top_k for name in names]

    assert (lengths(True), lengths(False)) == ([20, 100, 5], [100, 100, 5])


def test_slow_default_measures_are_left_out_with_a_note():
    users = np.repeat(np.arange(16_001), 2)
    items = (users + np.tile([0, 1], 16_001)) % 16_001
    edges = pl.DataFrame({"source": users, "target": items}).cast(pl.String)
    graph = Graph.from_edges(Kind.ITEMS, edges.with_columns(weight=1))
    specs = [MeasureSpec.parse(name, Kind.ITEMS) for name in ("gcp", "cosine", "ease")]
    evaluation = Evaluation("", "")
    evaluate_items(evaluation, graph, specs, EvaluateOptions(splits=1), skip_slow=True)
    assert list(evaluation.seconds) == ["most popular", "cosine"]
    assert [note[:13] for note in evaluation.notes[1:3]] == ["Left out gcp,", "Left out ease"]


TRAINING = [(f"u{user}", f"{user % 3}{item}") for user in range(12) for item in "abc"]
TRAINING += [("new", "0a"), ("new", "0b")]
TEST = [("new", "0c"), ("new", "0a"), ("new", "unheard"), ("stranger", "0a"), ("stranger", "1a")]
HEADER = "user", "item"


def test_the_command_with_a_test_file(client):
    def printed(*flags):
        return invoke(client, "evaluate", *flags).stdout

    client.load_items(write_csv(TRAINING, HEADER))
    test = "--test", str(write_csv(TEST, HEADER))
    found = json.loads(printed(*test, "--format", "json"))
    assert list(found["seconds"]) == ["most popular", *COMPARED_BY_DEFAULT[Kind.ITEMS]]
    assert [metric["is_descriptive"] for metric in found["metrics"]] == [False, False, True, True]
    assert [note.rpartition(": ")[2] for note in found["notes"][1:4]] == [
        "1.",
        "1, with 2 of the test pairs.",
        "1, with 1 of the test pairs.",
    ]
    flags = *test, "--measure", "cosine", "--k", "1"
    rows = csv.DictReader(printed(*flags, "--format", "csv").splitlines())
    assert {row["metric"]: float(row["mean"]) for row in rows if row["measure"] == "cosine"} == {
        "Recall@1": 1 / 2, "NDCG@1": 1, "coverage": 1 / 9, "popular share": 0,
    }  # fmt: skip
    row = printed(*flags, "--report", "report.html").splitlines()[4]
    assert row.count("[") == 2 and row.split()[-3:-1] == ["0.111", "0.000"]
    assert "<td>0.111</td>" in Path("report.html").read_text()


def test_a_test_file_is_read_with_the_options_of_the_load(client, new_client):
    def recall(**options):
        return means(client.evaluate("cosine", **options), "cosine")["Recall@20"]

    backwards = [write_csv([row[::-1] for row in rows], ("b", "a")) for rows in (TRAINING, TEST)]
    client.load_items(backwards[0], source="a", target="b")
    for measure, options in (("cosine", {"split": "time"}), ("cosine:recent=true", {})):
        with pytest.raises(UsageError, match="has no times"):
            client.evaluate(measure, **options)
    assert recall(test=backwards[1]) == recall(test=write_csv(TEST, HEADER)) == 1 / 2
    with pytest.raises(UsageError, match="have seen it"):
        recall(test=backwards[0])
    odd = write_csv([(1, *row, 2) for row in TEST], ("p", "q", "r", "s"))
    with pytest.raises(InputError, match="pass `test_graph`"):
        recall(test=odd)
    other = new_client()
    other.load_items(odd, source="q", target="r", weight="none")
    assert recall(test_graph=other.graph) == 1 / 2
    with pytest.raises(UsageError, match="another graph of users and items"):
        recall(test_graph=client.graph)
    with pytest.raises(InputError, match="No user has both"):
        recall(test=write_csv(TEST[3:], HEADER))


def test_stored_times_and_ratings_of_0_reach_the_split(client):
    rows = [(*row[:3], 1_700_000_000 + row[3]) for row in ratings(4, count=400)]
    client.load_items(write_csv(rows, (*HEADER, "rating", "timestamp")), time="timestamp")
    names = list(SPECS)[1:]
    for options in ({"split": "time"}, {"split": "random"}, {"splits": 1}):
        found = client.evaluate(*names, **options)
        assert found.metrics == evaluated(of_chosen_nodes(rows), *names, **options).metrics
    without_times = write_csv([("u0", "unheard")], HEADER)
    assert means(client.evaluate("cosine", test=without_times), "cosine")["Recall@20"] == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test": "a", "split": "time"}, "`test` or `split`, not both"),
        ({"test": "a", "test_graph": "b"}, "not both"),
        ({"test": ""}, "is empty"),
        ({"test": "a", "test_share": 0.1}, "needs `split`"),
        ({"split": "random", "test_share": 1}, "below 1"),
        ({"split": "random", "splits": 5}, "`splits` does not go with `split`"),
        ({"k": 0}, "at least 1"),
    ],
)
def test_options_that_do_not_go_together(options, message):
    with pytest.raises(UsageError, match=message):
        EvaluateOptions(**options)


def test_options_for_items_are_refused_elsewhere(client):
    client.load_clicks(write_csv([("a", "x", 1), ("b", "x", 1)]))
    for options in ({"test": "a.csv"}, {"split": "random"}, {"k": 5}):
        with pytest.raises(UsageError, match="does not apply to clicks"):
            client.evaluate(**options)
    with pytest.raises(UsageError, match="users' items, not clicks"):
        client.evaluate("cosine:min_rating=3")
    with pytest.raises(UsageError, match="gcp weighs all items alike"):
        MeasureSpec.parse("gcp:recent=true", Kind.ITEMS)
