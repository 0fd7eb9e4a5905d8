"""Logged click rates, from the file to the scores of the measures that use them."""

import json
import random
from pathlib import Path

import polars as pl
import pytest
from support import reference
from support.samples import exported, random_edges, scores_of, write_csv

from graphsim import measures
from graphsim.domain.kinds import Kind
from graphsim.graph.graph import Graph

MEASURES = [
    measures.SimRankPlusPlus(),
    measures.SimRankPlusPlus(evidence_mode="recursive"),
    measures.Pearson(),
]


def assert_as_defined(scores, measure, edges, rates, side):
    wanted = reference.scores(measure, "clicks", edges, side, "both", rates)
    assert wanted != pytest.approx(reference.scores(measure, "clicks", edges, side, "both"))
    assert {pair: scores.get(pair, 0) for pair in wanted} == pytest.approx(
        {pair: max(score, 0) for pair, score in wanted.items()}, abs=2e-6
    )


@pytest.mark.parametrize("side", ["queries", "results"])
@pytest.mark.parametrize("measure", MEASURES, ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_logged_rates_in_memory(measure, side, seed):
    chance, edges = random.Random(seed), random_edges("clicks", seed)
    rates = {(query, result): chance.uniform(0.01, 1) for query, result, _ in edges}
    rows = [(*edge, rates[edge[:2]]) for edge in edges]
    table = pl.DataFrame(rows, ["source", "target", "weight", "rate"], orient="row")
    scores = scores_of(measure, Graph.from_edges(Kind.CLICKS, table), side=side)
    assert_as_defined(scores, measure, edges, rates, side)


@pytest.mark.parametrize(
    ("columns", "rule"),
    [
        (["impressions"], lambda clicks, row: clicks / row["impressions"]),
        (
            ["impressions", "position"],
            lambda clicks, row: clicks * row["position"] / row["impressions"],
        ),
        (["rate"], lambda clicks, row: row["rate"]),
    ],
)
def test_each_rule_from_a_file(client, columns, rule):
    chance, edges, rates, rows = random.Random(1), random_edges("clicks", 4), {}, []
    for query, result, clicks in edges:
        row = {"impressions": chance.randint(5, 60), "position": chance.randint(1, 4)}
        row["rate"] = chance.randint(1, 99) / 100
        rates[query, result] = min(rule(clicks, row), 1)
        rows.append((query, result, clicks, *(row[column] for column in columns)))
    client.load_clicks(write_csv(rows, ("query", "ad", "clicks", *columns)))
    for measure in (MEASURES[0], MEASURES[2]):
        client.compute(measure, top_k=100)
        scores = {(a, b): score for a, b, score, _ in exported(client, measure.name)}
        assert_as_defined(scores, measure, edges, rates, "queries")


def test_the_rule_follows_the_graph_whatever_the_order_of_ubi_loads(client):
    def load(action, items):
        event = {"action_name": action, "query_id": 1, "user_query": "mug"}
        events = (event | {"event_attributes": {"object": {"object_id": item}}} for item in items)
        Path("events.ndjson").write_text("\n".join(map(json.dumps, events)))
        client.load_clicks("events.ndjson")
        return client.compute("simrank++", dry_run=True).weights.split()[0]

    rules = [
        load("click", "ab"),
        load("impression", "aabb"),
        load("click", "a"),
        load("click", "cde"),
    ]
    assert rules == ["share", "expected", "expected", "share"]


def test_a_few_clicked_pairs_with_no_impression_have_the_rate_1(client):
    edges = random_edges("clicks", 4)
    rows = [(*edge, 20 if at % 5 else 0) for at, edge in enumerate(edges)]
    client.load_clicks(write_csv(rows, ("query", "ad", "clicks", "impressions")))
    assert client.compute("simrank++", top_k=99).weights == "clicks / impressions"
    rates = {(query, ad): clicks / shown if shown else 1 for query, ad, clicks, shown in rows}
    scores = {(a, b): score for a, b, score, _ in exported(client)}
    assert_as_defined(scores, MEASURES[0], edges, rates, "queries")
