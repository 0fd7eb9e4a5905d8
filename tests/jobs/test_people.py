"""`intent` counts each person once for a query, however the clicks arrived or left."""

import io
import random
from collections import Counter, defaultdict

import polars as pl
import pytest
from support.samples import counted_clicks, exported, shop_edges, stored_edges, write_csv

from graphsim.store import people

HEADER = ("user", "query", "ad", "clicks")


def literal_counts(rows, most_queries):
    """A person's heaviest pairs first, one for each query, up to the most queries."""
    own = defaultdict(Counter)
    for user, query, ad, clicks in rows:
        own[user][query, ad] += clicks
    counts = Counter()
    for pairs in own.values():
        seen = set()
        for (query, ad), clicks in pairs.most_common():
            if query not in seen and len(seen) < most_queries:
                seen.add(query)
                counts[query, ad] += min(clicks, 1)
    return counts


def members(client):
    return {(a, b) for a, b, *_ in exported(client, "intent")}


def shop_with_users():
    edges = shop_edges(0, clicks=1500)
    clicks = [(query, ad) for query, ad, count in edges for _ in range(count)]
    return [(f"shopper-{at}", *click, 1) for at, click in enumerate(clicks)]


def attack(rows, clicks):
    """One user ties the two busiest queries that want different results."""
    busiest = [pair for pair, _ in Counter(row[1:3] for row in rows).most_common()]
    first = busiest[0]
    second = next(pair for pair in busiest if pair[0][:4] != first[0][:4] and pair[1] != first[1])
    planted = [("mallory", first[0], second[1], 1), ("mallory", *second, 1)]
    return (first[0], second[0]), planted * (clicks // 2)


def test_the_counts_equal_a_literal_reference(client, monkeypatch):
    monkeypatch.setattr(people, "MOST_QUERIES", 3)
    monkeypatch.setattr(people, "ROWS_AT_ONCE", 40)
    chance = random.Random(0)
    rows = [
        (f"u{chance.randrange(25)}", *chance.choices("abcde"), *chance.choices("xyz"), clicks)
        for clicks in (round(chance.uniform(0.1, 3), 5) for _ in range(200))  # so no two tie
    ]
    for part in range(4):
        client.load_clicks(write_csv(rows[part::4], HEADER))
    assert counted_clicks(client) == pytest.approx(literal_counts(rows, most_queries=3))


def test_unloading_a_file_lets_the_persons_other_click_count(client, cypher):
    first = write_csv([("ann", "tv", "x", 5), ("", "tv", "x", 4)], HEADER)
    client.load_clicks(first)
    client.load_clicks(write_csv([("ann", "tv", "y", 2), ("bob", "tv", "y", 1)], HEADER))
    assert [edge["clicks"] for *_, edge in stored_edges(cypher, client.graph)] == [9, 3]
    client.compute("intent")
    assert counted_clicks(client) == {("tv", "x"): 5, ("tv", "y"): 1}
    client.unload(first)
    assert counted_clicks(client) == {("tv", "y"): 2}
    client.load_clicks(write_csv([("ann", "tv", "x", 7)], HEADER), replace=True)
    assert counted_clicks(client) == {("tv", "x"): 1}


def test_merged_spellings_are_one_query(client):
    rows = [("ann", "red shoes", "x", 3), ("ann", "shoes red", "x", 2), ("bob", "rare", "x", 1)]
    client.load_clicks(write_csv(rows, HEADER), merge_duplicates=True, min_clicks=2)
    assert counted_clicks(client) == {("red shoes", "x"): 1}


def test_a_partition_keeps_counting_people(client, new_client):
    rows = [("ann", "tv", "x", 9), ("ann", "telly", "x", 9), ("bob", "tv", "x", 1)]
    client.load_clicks(write_csv([*rows, ("bob", "far", "z", 1)], HEADER))
    part = new_client()
    client.partition(["tv"], into=part.graph)
    assert counted_clicks(part) == {("tv", "x"): 2, ("telly", "x"): 1}


def test_one_user_ties_no_queries_but_would_without_the_column(client, new_client):
    rows = shop_with_users()
    pair, planted = attack(rows, 2000)
    log, bad = write_csv(rows, HEADER), write_csv(planted, HEADER)
    client.load_clicks(log)
    assert "'mallory' made 2,000 clicks" in client.load_clicks(bad).notes[-1]
    client.compute("intent")
    assert pair not in members(client)
    assert pair[1] not in [found.key for found in client.suggest(pair[0], "intent")]
    assert client.explain(*pair, "intent").score < 0.5

    blind = new_client()
    blind.load_clicks(log, bad, user="none")
    blind.compute("intent")
    assert pair in members(blind)


def test_a_refresh_counts_the_new_load_too(client):
    rows = shop_with_users()
    pair, planted = attack(rows, 500)
    client.load_clicks(write_csv(rows, HEADER))
    client.compute("intent")
    for part in range(3):
        client.load_clicks(write_csv(planted + planted[:part], HEADER))
        assert [report.error for report in client.refresh()] == [None]
    assert pair not in members(client)


def test_no_id_is_stored_and_a_drop_leaves_nothing(client, cypher):
    client.load_clicks(write_csv([("ann@example.org", "tv", "x", 90)], HEADER), keep="1d")
    client.compute("intent")
    everything = "MATCH (n {graph: $graph}) RETURN properties(n)"
    nodes = [node for (node,) in cypher(everything, graph=client.graph)]
    tables = [pl.read_parquet(io.BytesIO(node["data"])).rows() for node in nodes if "data" in node]
    assert "'tv'" in repr(tables)
    assert "example.org" not in repr(nodes) + repr(tables)
    client.drop_graph()
    assert not cypher(everything, graph=client.graph)
