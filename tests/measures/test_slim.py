"""slim's weights are the optimum of its definition, and its search finds good parameters."""

import re

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import nnls
from support.samples import exported, graph_of, lists_of, means, topic_edges, write_csv

from graphsim.engines.slim import regression, tuning
from graphsim.engines.slim.regression import Regression, Settings
from graphsim.measures import SLIM

EDGES = topic_edges(3, topics=8, per_topic=40)
GRAPH = graph_of("items", EDGES)
HEADER = "user", "item", "rating"


def model_of(**given):
    slim = SLIM(**given)
    return slim.estimator(slim.view(GRAPH)).model


@pytest.mark.parametrize(("sweeps", "tolerance"), [(300, 1e-9), (regression.SWEEPS, 1e-3)])
def test_the_weights_are_the_non_negative_least_squares(monkeypatch, sweeps, tolerance):
    monkeypatch.setattr(regression, "SWEEPS", sweeps)
    links, settings = SLIM().view(GRAPH).links, Settings(4.0, 0.6, 0.0)
    fit, chosen = Regression(links, 5), links.T.toarray()
    weights = fit.weights(settings).toarray()
    omega = chosen.sum(axis=1) ** -0.6
    omega /= (omega @ chosen).sum() / chosen.sum()
    for item in range(0, fit.size, 5):
        sources = [source for source in range(fit.size) if fit.is_candidate(source, item)]
        wanted = np.zeros(fit.size)
        if sources:
            ridge = np.diag(np.sqrt(4.0 * np.sqrt(chosen[:, sources].sum(axis=0))))
            rows = np.vstack([np.sqrt(omega)[:, None] * chosen[:, sources], ridge])
            wanted[sources] = nnls(rows, [*np.sqrt(omega) * chosen[:, item], *ridge[0] * 0])[0]
        assert weights[:, item] == approx(wanted, abs=tolerance)
    assert weights.max() > 0.05


def test_the_search_is_seeded_and_never_ends_below_its_start():
    model = model_of()
    assert model == model_of() != model_of(seed=1)
    start = tuning.Search(SLIM().view(GRAPH).links, 100, Settings()._asdict(), seed=0).best()
    assert start.settings == Settings() and start.ndcg <= model.ndcg


def test_given_parameters_are_not_searched():
    assert model_of(regularization=3, item_damping=0.5).settings[::2] == (3, 0.5)
    assert model_of(regularization=3, user_damping=0, item_damping=1).ndcg is None


def test_the_search_hides_items_but_never_a_users_only_one():
    baskets = SLIM().view(GRAPH).links.T.tocsr()
    kept, hidden = tuning._split(baskets, np.random.default_rng(0))
    assert (kept + hidden != baskets).nnz == 0 and kept.sum(axis=1).min() == 1
    assert ((hidden.sum(axis=1) > 0) == (baskets.sum(axis=1) > 1)).all()


def test_refreshes_reuse_the_parameters_until_the_graph_has_doubled(client):
    client.load_items(write_csv(EDGES, HEADER))
    first = client.compute("slim")
    assert first.parameters["top_k"] == 100 and "held-out items" in first.model
    more = topic_edges(4, topics=2, per_topic=40)
    client.load_items(write_csv(more, HEADER))
    assert client.refresh(tolerance=0)[0].result.model == f"reused; {first.model}"
    values = map(float, re.findall(r"(?:regularization|damping) ([\d.]+)", first.model))
    given = dict(zip(Settings._fields, values, strict=True))
    wanted = lists_of(SLIM(**given), graph_of("items", EDGES + more), 100)
    assert exported(client) == wanted
    client.load_items(write_csv(topic_edges(5, topics=20, per_topic=40), HEADER))
    assert "reused" not in client.refresh()[0].result.model


def test_explain_gives_the_stored_score(client):
    client.load_items(write_csv(EDGES, HEADER))
    client.compute("slim", top_k=5)
    source, target, score, _ = max(exported(client), key=lambda edge: edge[2])
    explained = client.explain(source, target, "slim")
    assert explained.score == approx(score) == sum(reason.effect for reason in explained.reasons)


def test_compute_without_a_measure_keeps_its_own_and_names_slim(client, caplog):
    client.load_items(write_csv(EDGES, HEADER))
    with caplog.at_level("INFO", "graphsim"):
        summary = client.compute()
    assert summary.measure == "ease" and "slim" in caplog.text + " ".join(summary.notes)


def test_it_beats_the_other_recommenders_on_movielens(data, client):
    client.load_items(data / "ml-latest-small/ratings.csv")
    evaluation = client.evaluate("slim", "rp3beta", "cosine", split="random")
    assert [metric.winner for metric in evaluation.metrics[:2]] == ["slim", "slim"]
    assert means(evaluation, "slim")["Recall@20"] > 0.24
