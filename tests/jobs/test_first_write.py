"""Everything is checked before the first write, and no slip loses data."""

from pathlib import Path

import pytest
from support.running import run_cli
from support.samples import FIGURE_3, exported, stored_edges, write_csv

from graphsim import measures
from graphsim.errors import InputError, TooLargeError, UsageError
from graphsim.store import edges, journal
from graphsim.store.batches import in_batches
from graphsim.store.failures import BatchTooLargeError
from graphsim.store.lease import Lease
from graphsim.store.pull import Puller
from graphsim.store.statements import cypher as text

RATINGS = "user", "item", "rating"


def nodes_of(cypher, client):
    return cypher("MATCH (n {graph: $graph}) RETURN n", graph=client.graph)


def test_an_empty_name_drops_nothing(client):
    client.load_clicks(write_csv(FIGURE_3))
    client.compute("jaccard")
    before = exported(client)
    for flags in (["--measure", ""], ["--side", ""]):
        run_cli("drop", *flags, "--yes", "--graph", client.graph, code=2)
    for name, side in (("", None), (None, None), ("jaccard", "")):
        with pytest.raises(UsageError):
            client.drop_result(name, side=side)
    assert exported(client) == before


def test_a_compute_that_fails_keeps_the_bid_terms(client, monkeypatch):
    Path("old.txt").write_text("camera\n")
    Path("new.txt").write_text("tv\n")
    client.load_clicks(write_csv(FIGURE_3))
    client.compute("jaccard", bid_terms="old.txt")
    for options in ({"side": "results"}, {"for_keys": "nothing"}, {"direction": "in"}):
        with pytest.raises(Exception, match="`rewrites`|not among|`direction"):
            client.compute("jaccard", bid_terms="new.txt", **options)
    with pytest.raises(InputError, match="several files"):
        client.compute("jaccard", bid_terms=Path())
    with monkeypatch.context() as patch, pytest.raises(TooLargeError):
        patch.setenv("GRAPHSIM_MAX_MEMORY", "1k")
        client.compute("simrank", bid_terms="new.txt")
    assert not client.status()[0].results[0].stale

    client.compute("jaccard", bid_terms="new.txt")
    assert {row[1] for row in exported(client)} == {"tv"}
    assert not client.status()[0].results[0].stale


def test_titles_that_match_nothing_stop_the_load_before_it_writes(client, cypher):
    titles = write_csv([("hp", "HP")], ("id", "title"))
    with pytest.raises(InputError, match="No key .* among the results, so nothing was written"):
        client.load_clicks(write_csv([("a", "x")]), titles=titles)
    assert not nodes_of(cypher, client)
    client.load_clicks(write_csv(FIGURE_3))
    with pytest.raises(InputError, match="No key"):
        client.load_clicks(write_csv([("a", "x")]), titles=titles, replace=True)
    assert client.load_clicks(write_csv([("a", "x")]), titles=titles).titles == 1


def test_a_graph_too_large_for_the_memory_is_not_pulled(client, monkeypatch):
    client.load_clicks(write_csv(FIGURE_3))
    needed = client.compute("jaccard", dry_run=True).estimated_memory
    monkeypatch.setenv("GRAPHSIM_MAX_MEMORY", f"{(needed - 10) / 1024}k")
    with pytest.raises(TooLargeError, match="with the graph and the exact engine"):
        client.compute("jaccard")
    monkeypatch.setenv("GRAPHSIM_MAX_MEMORY", "1k")
    monkeypatch.delattr(Puller, "_edges")
    for job in (client.compute, client.evaluate, lambda: client.partition("pc", into="part")):
        with pytest.raises(TooLargeError, match="for its 8 edges"):
            job()


def test_a_huge_basket_is_refused_or_left_out(client, cypher):
    Path("baskets.csv").write_text(",".join(f"i{at}" for at in range(60_000)) + "\ni1,i2\n")
    for dry_run in (True, False):
        with pytest.raises(
            TooLargeError, match="1,799,970,000 CO_OCCURS.*60,000 items.*max_basket"
        ):
            client.load_items("baskets.csv", baskets=True, co_occurs=True, dry_run=dry_run)
    assert not nodes_of(cypher, client)
    summary = client.load_items("baskets.csv", baskets=True, co_occurs=True, max_basket=500)
    assert summary.left_out == {"baskets of over 500 items": 1}
    assert stored_edges(cypher, client.graph, "Item", "CO_OCCURS") == [("i1", "i2", {"count": 1})]


def test_stored_baskets_count_towards_the_pairs(client):
    def items(numbers):
        return write_csv([("bot", f"i{number}") for number in numbers], RATINGS)

    client.load_items(first := items(range(10)))
    with pytest.raises(TooLargeError, match="up to 45 .*`replace`"):
        client.load_items(first, co_occurs=True, max_pairs=44)
    client.load_items(first, co_occurs=True, max_pairs=45)
    with pytest.raises(TooLargeError, match="up to 21 "):
        client.load_items(items([10, 11]), max_pairs=20)


def test_replace_changes_each_source_over_at_once(client, cypher, monkeypatch):
    def window(sources, prefix):
        return [(source, f"{prefix}{at}", 1) for source in sources for at in range(5)]

    client.load_clicks(write_csv(window("abcde", "old")))
    monkeypatch.setattr(journal, "BATCH_ROWS", 7)
    monkeypatch.setattr(edges, "ROWS_PER_TRANSACTION", 3)
    write, seen = Lease.write, set()

    def write_and_look(*arguments, **keywords):
        rows = write(*arguments, **keywords)
        stored = stored_edges(cypher, client.graph)
        seen.update(tuple(b[:3] for a, b, _ in stored if a == source) for source in "abcde")
        return rows

    monkeypatch.setattr(Lease, "write", write_and_look)
    client.load_clicks(write_csv(window("abc", "new")), replace=True)
    assert seen == {("old",) * 5, ("new",) * 5, ()}


def test_a_batch_is_cut_inside_a_source_only_as_a_last_resort():
    def work(low, high):
        if high - low > 4:
            raise BatchTooLargeError
        return low, high

    assert in_batches(work, 13, 6, cuts=[3, 7, 13]) == [(0, 3), (3, 7), (7, 10), (10, 13)]


def test_keywords_beside_a_measure_object_count(client):
    client.load_clicks(write_csv(FIGURE_3))
    changed = client.suggest("camera", measures.CoHITS(), lambda_u=0.1)
    assert changed == client.suggest("camera", "cohits", lambda_u=0.1) != client.suggest("camera")
    with pytest.raises(UsageError, match="no parameter 'decay'"):
        client.suggest("camera", measures.CoHITS(), decay=0.5)


def test_an_item_rated_zero_is_not_recommended(client, cypher):
    rows = [("u", "a", 5), ("u", "b", 0), *(("v", item, 4) for item in "abc")]
    client.load_items(write_csv(rows, RATINGS))
    client.compute("cosine")
    for measure in ("cosine", "gcp"):
        assert [entry.key for entry in client.recommend(user="u", measure=measure)] == ["c"]
    query = {"graph": client.graph, "user": "u", "measure": "cosine", "limit": 5}
    assert [row[0] for row in cypher(text("queries/user_recommendations"), **query)] == ["c"]


def test_ratings_that_repeat_an_earlier_load(client, cypher):
    def load(rating, **options):
        summary = client.load_items(write_csv([("u", "f", rating)], RATINGS), **options)
        [(_, _, stored)] = stored_edges(cypher, client.graph, "User", "CHOSE")
        return stored["weight"], "--repeats" in " ".join(summary.notes)

    assert [load(4), load(3), load(2, repeats="last")] == [(4, False), (7, True), (2, False)]
    assert [load(1, repeats="max"), load(5, repeats="max")] == [(2, False), (5, False)]


def test_other_rows_of_a_file_are_other_content(new_client, cypher):
    file = write_csv([("a", "x", 1), ("b", "x", 2)])
    client = new_client()
    client.load_clicks(file, where="query=a")
    assert client.load_clicks(file, where="query = a").files[0].skipped
    assert "count twice" in client.load_clicks(file, where="query=b").notes[0]
    assert [edge[2]["clicks"] for edge in stored_edges(cypher, client.graph)] == [1, 2]
    client = new_client()
    client.load_clicks(file)
    assert client.load_clicks(file, where="query=a").files[0].skipped
