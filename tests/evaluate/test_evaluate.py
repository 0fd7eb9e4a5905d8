"""Metrics on cases small enough to work out on paper, and the protocols around them."""

from itertools import islice
from pathlib import Path

import numpy as np
from pytest import approx
from support.samples import FIGURE_3, graph_of, means, random_edges, topic_edges, write_csv

from graphsim.domain.kinds import Kind
from graphsim.evaluate import clicks, items, metrics
from graphsim.evaluate.options import EvaluateOptions
from graphsim.evaluate.results import Evaluation
from graphsim.evaluate.specs import MeasureSpec
from graphsim.graph.graph import View


def test_rank_metrics():
    hits, listed = np.array([[1, 0, 1, 0], [0, 0, 0, 0]]), np.array([[1, 1, 1, 0], [0, 0, 0, 0]])
    assert metrics.precision_at(hits, listed, 4, 0.0) == approx([2 / 3, 0])
    assert metrics.mean_at(hits, 4) == approx([1 / 2, 0])
    assert metrics.f_score(np.array([2 / 3, 0]), np.array([1 / 2, 0])) == approx([4 / 7, 0])
    assert metrics.reciprocal_rank(np.array([[0, 0, 1], [0, 0, 0]])) == approx([1 / 3, 0])
    assert metrics.eleven_point(hits[:1], np.array([4]))[0] == approx(
        [1] * 3 + [2 / 3] * 3 + [0] * 5
    )


def test_the_category_example_of_co_hits():
    country = ["Regional", "North America", "United States"]
    assert metrics.path_similarity(country, [*country, "Travel", "Parks"]) == 3 / 5
    assert metrics.path_similarity(["a", "b"], ["x", "b"]) == 0


def test_intervals_and_winners():
    wilson = metrics.estimate(np.array([1] * 46 + [0] * 4))
    assert (wilson.mean, wilson.low, wilson.high) == approx((0.92, 0.812, 0.968), abs=1e-3)
    student = metrics.estimate(np.array([1.0, 2, 3]), most=9)
    assert student.high == approx(2 + 4.303 / 3**0.5, abs=1e-3)
    shares = {name: np.arange(50) < count for name, count in (("a", 46), ("b", 27), ("c", 42))}
    assert metrics.compare("", shares).winner is None
    assert metrics.compare("", {name: shares[name] for name in "ab"}).winner == "a"


def test_a_steady_lead_wins_although_the_intervals_overlap():
    spread = np.linspace(0, 0.9, 40)
    metric = metrics.compare("", {"a": spread + np.tile([0.01, 0.03], 20), "b": spread})
    assert metric.estimates["a"].low < metric.estimates["b"].mean and metric.winner == "a"
    margin = 2.0227 * 0.01 * (40 / 39) ** 0.5 / 40**0.5
    assert (metric.leads["b"].mean, metric.leads["b"].low) == approx((0.02, 0.02 - margin), 1e-3)
    noise = np.tile([0.21, -0.19], 20)
    assert metrics.compare("", {"a": spread + noise, "b": spread}).verdict == "too close to call"


def test_a_share_counts_pairs_and_takes_its_interval_from_queries():
    agreeing, listed = np.array([10, 0, 0] * 5), np.array([10, 5, 0] * 5)
    found = metrics.compare_shares(
        "", {"a": agreeing, "b": 0 * listed}, {"a": listed, "b": 0 * listed}
    )
    assert (found.estimates["a"].mean, found.estimates["a"].count) == (approx(2 / 3), 10)
    assert found.estimates["a"].low < 0.4 and "b" not in found.estimates


def test_desirability():
    view = View(graph_of("clicks", [("a", "x", 1), ("a", "y", 1), ("b", "x", 3), ("b", "z", 1)]))
    assert clicks.desirability(view, 0, 1) == approx(3 / 4 / 2)


def seen_by_measures(monkeypatch):
    graphs, lists = [], MeasureSpec.lists
    monkeypatch.setattr(
        MeasureSpec,
        "lists",
        lambda self, graph, *rest: graphs.append(graph) or lists(self, graph, *rest),
    )
    return graphs


def test_removed_edges_never_reach_the_measure(monkeypatch):
    graph, seen = graph_of("clicks", topic_edges(1, 3, 20)), seen_by_measures(monkeypatch)
    specs = [MeasureSpec.parse("simrank++", Kind.CLICKS)]
    clicks.evaluate_clicks(Evaluation("", ""), graph, specs, EvaluateOptions(trials=8))
    trials = list(islice(clicks.trials(graph, 8, np.random.default_rng(0)), 8))
    assert len(trials) == len(seen[1:]) == 8
    for trial, given in zip(trials, seen[1:], strict=True):
        before, after = (g.weights.toarray() > 0 for g in (graph, given))
        for other in (trial.better, trial.worse):
            assert (before[trial.query] & before[other]).any()
            assert not (after[trial.query] & after[other]).any()
        assert given.rates.sum(axis=1)[trial.query] == approx(1)


def test_held_out_items_never_reach_the_measure(monkeypatch):
    # Each item belongs to one user, so only a leak could lead to the one that is held out.
    graph = graph_of(
        "items", [(f"u{user}", f"i{user}-{item}") for user in range(9) for item in range(3)]
    )
    seen, evaluation = seen_by_measures(monkeypatch), Evaluation("", "")
    names = "cosine", "gcp", "cosine:min_rating=1"  # the first and the last share one fit
    specs = [MeasureSpec.parse(name, Kind.ITEMS) for name in names]
    items.evaluate_items(evaluation, graph, specs, EvaluateOptions(splits=3))
    assert [given.weights.sum(axis=1).tolist() for given in seen] == [[2] * 9] * 3
    assert [means(evaluation, name)["HR@10"] for name in evaluation.seconds] == [0] * 4


def test_items_that_always_go_together(client):
    client.load_items(
        write_csv(
            [(f"u{user}", f"{user % 3}-{item}") for user in range(60) for item in "abc"],
            ("user", "item"),
        )
    )
    evaluation = client.evaluate("cosine", "gcp", splits=2)
    wanted = {"HR@10": 1, "ARHR@10": 1, "NDCG@10": 1, "coverage": 1}
    assert means(evaluation, "cosine") == means(evaluation, "gcp")
    assert {name: means(evaluation, "gcp")[name] for name in wanted} == approx(wanted)
    assert means(evaluation, "most popular")["ARHR@10"] < 0.7
    assert evaluation.metrics == client.evaluate("cosine", "gcp", splits=2).metrics


def test_clicks_with_judgments_and_categories(client, cypher):
    client.load_clicks(write_csv(FIGURE_3))
    before = cypher(
        "MATCH (n {graph: $graph}) RETURN properties(n), COUNT { (n)--() }", graph=client.graph
    )
    judgments = write_csv(
        [("PC", "camera", 4), ("pc", "digital camera", 2), ("pc", "tv", 1)],
        ("query", "rewrite", "grade"),
    )
    categories = write_csv(
        [("pc", "tech > computers"), ("camera", "tech > photo")], ("query", "category")
    )
    evaluation = client.evaluate("jaccard", "simrank", judgments=judgments, categories=categories)
    wanted = {
        "coverage": 4 / 5,
        "depth": 12 / 5,
        "P@1": 0,
        "P@2": 1 / 2,
        "P@5": 2 / 3,
        "category P@5": 0.1,
    }
    assert {name: means(evaluation, "simrank")[name] for name in wanted} == approx(wanted)
    assert (means(evaluation, "jaccard")["depth"], means(evaluation, "jaccard")["P@5"]) == (2, 0.5)
    assert evaluation.curves[1].y["jaccard"] == [0.5] * 6 + [0] * 5
    assert (
        cypher(
            "MATCH (n {graph: $graph}) RETURN properties(n), COUNT { (n)--() }", graph=client.graph
        )
        == before
    )


def test_papers_against_classes_related_lists_and_texts(client):
    client.load_citations(write_csv(["az", "bz", "cz"], ("citing", "cited")))
    evaluation = client.evaluate(
        "coupling",
        "diffusion",
        classes=write_csv([("a", "x"), ("b", "x")], ("key", "class")),
        related=write_csv(["ac", "az"], ("key", "related")),
        texts=write_csv([("a", "red shoe"), ("b", "the red shoes"), ("c", "tea")], ("key", "text")),
    )
    wanted = {"precision": 1 / 2, "recall": 1 / 10, "F": 1 / 6, "OA": 0.55, "ROA": 1}
    wanted |= {"related precision": 1 / 2, "related recall": 1 / 2, "TF-IDF cosine": 2 / 30}
    assert {name: means(evaluation, "coupling")[name] for name in wanted} == approx(wanted)
    assert means(evaluation, "diffusion")["ROA"] == approx(
        means(evaluation, "diffusion")["OA"] / 0.55
    )


def test_the_report_stands_alone_and_keeps_keys_as_text(new_client):
    client = new_client("<i>report</i>")
    client.load_clicks(
        write_csv([(f"<b>{a}</td><script>", b, w) for a, b, w in random_edges("clicks", 1)])
    )
    client.evaluate(report="report.html", trials=3)
    page = Path("report.html").read_text()
    assert "&lt;b&gt;" in page and "<polyline" in page
    assert not any(text in page for text in ("<b>", "<i>", "<script", "src=", "href=", "url("))
