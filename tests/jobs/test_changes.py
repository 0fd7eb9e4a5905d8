"""What a run changed, against two exports of its result."""

import json
import random
from collections import Counter
from dataclasses import replace

import pytest
from pytest import approx
from support.killing import killed_at
from support.running import run_cli
from support.samples import exported, random_edges, shop_edges, topic_edges, write_csv

from graphsim.errors import NotFoundError, UsageError
from graphsim.store import changes, list_writer
from graphsim.store.changes import RunRecord
from graphsim.summaries import ListChange

SHOP = [("camera", "x", 60), ("dslr", "x", 20), ("tv", "y", 10), ("telly", "y", 5)]


def members(client, name, **options):
    lists = {}
    for source, target, *_ in exported(client, name, **options):
        lists.setdefault(source, []).append(target)
    return lists


def traffic_in(edges, end=0):
    traffic = Counter()
    for edge in edges:
        traffic[edge[end]] += edge[2]
    return traffic


def check(run, before, after, traffic):
    def lacking(some, others, key):
        return [member for member in some.get(key, []) if member not in others.get(key, [])]

    keys = sorted(before | after, key=lambda key: (-traffic[key], key))
    wanted = [
        ListChange(key, traffic[key], lacking(after, before, key), lacking(before, after, key))
        for key in keys
        if set(before.get(key, [])) != set(after.get(key, []))
    ]
    assert wanted and run.lists_changed == len(wanted) and run.busiest == wanted[:10]
    assert run.share_of_lists == approx(len(wanted) / len(keys), abs=1e-6)
    share = sum(change.traffic for change in wanted) / traffic.total()
    assert run.share_of_traffic == approx(share, abs=1e-6)


@pytest.mark.parametrize(
    ("measure", "side", "pulled"),
    [("cosine", "queries", "neighborhood"), ("simrank++", "results", "graph")],
)
def test_a_worker_with_and_without_a_cache_counts_what_exports_show(
    new_client, measure, side, pulled
):
    edges, client = topic_edges(1, topics=40, per_topic=12, crossing=0), new_client()
    client.load_clicks(write_csv(edges))
    first = client.compute(measure, side=side, top_k=3, tolerance=0.05)
    assert first.lists_changed is None and client.changes() == []
    for hour in range(4):
        before = members(client, measure)
        more = [(f"t{hour} q{at}", f"t{hour}-ad{11 - at}", 30) for at in range(6)]
        more += [(f"new {hour}", f"t{hour}-ad0", 4)]
        client.load_clicks(write_csv(more))
        edges += more
        if hour < 2:
            client.close()  # and so it forgets the graph
        summary, run = client.refresh()[0].result, client.changes()[0]
        assert hour > 1 or summary.pulled == pulled
        check(run, before, members(client, measure), traffic_in(edges, side == "results"))
        shares = summary.lists_changed, summary.share_of_lists, summary.share_of_traffic
        assert shares == (run.lists_changed, run.share_of_lists, run.share_of_traffic)
    assert [run.run for run in client.changes()] == [4, 3, 2, 1]


def test_links_count_in_both_directions(client):
    edges, more = random_edges("citations", 1), random_edges("citations", 2, count=4)
    client.load_citations(write_csv([edge[:2] for edge in edges], ("citing", "cited")))
    client.compute("coupling", top_k=2)
    before = members(client, "coupling")
    client.load_citations(write_csv([edge[:2] for edge in more], ("citing", "cited")))
    client.refresh()
    links = [edge for edge in {*edges, *more} if edge[0] != edge[1]]
    traffic = traffic_in(links) + traffic_in(links, 1)
    check(client.changes()[0], before, members(client, "coupling"), traffic)


def test_an_attached_graph_has_a_history_too(client, cypher):
    add = """UNWIND $rows AS row MERGE (q:Searched {id: row[0]}) MERGE (p:Opened {id: row[1]})
        CREATE (q)-[:OPENED {times: row[2]}]->(p)"""
    cypher(add, rows=[(1, 1, 6), (2, 1, 2), (3, 2, 1), (4, 2, 1)])
    names = {"label": "Searched", "target_label": "Opened", "key": "id", "weight": "times"}
    client.attach(relationship="OPENED", **names)
    client.compute("cosine")
    cypher(add, rows=[(5, 1, 2)])
    summary = client.compute("cosine", for_keys="1")
    assert (summary.share_of_lists, summary.share_of_traffic) == (1 / 4, 6 / 12)
    assert client.changes()[0].busiest == [ListChange("1", 6, ["5"], [])]


def test_scores_and_order_alone_are_no_change(client):
    client.load_clicks(write_csv([("a", "x", 5), ("b", "x", 9), ("c", "x", 1), ("c", "y", 1)]))
    client.compute("simrank++")
    client.load_clicks(write_csv([("b", "z", 900), ("c", "x", 50)]))
    before, summary = members(client, None), client.refresh()[0].result
    assert before["a"] == members(client, None)["a"][::-1] and summary.lists_written
    assert (summary.lists_changed, summary.share_of_traffic) == (0, 0)


def test_chosen_lists_are_measured_against_those_that_the_result_has(client):
    client.load_clicks(write_csv(SHOP))
    client.compute("cosine")
    client.compute("cosine", name="some", for_keys=["camera", "tv"])
    client.load_clicks(write_csv([("webcam", "x", 5)]))
    summary = client.compute("cosine", for_keys="dslr")
    assert (summary.share_of_lists, summary.share_of_traffic) == (1 / 4, 20 / 100)
    client.refresh()
    some, whole = client.changes("some")[0], client.changes("cosine")[0]
    assert (some.share_of_lists, some.share_of_traffic) == (1 / 2, approx(60 / 70))
    assert (whole.share_of_lists, whole.share_of_traffic) == (2 / 5, 65 / 100)


def test_blocked_and_pinned_members_neither_come_nor_go(client):
    edges, more, chance = shop_edges(1, 8, 300), shop_edges(1, 8, 500)[::2], random.Random(0)
    client.load_clicks(write_csv(edges))
    client.compute("cosine", rewrites=True, top_k=3)
    pairs = [row[:2] for row in exported(client, "cosine")]
    verdicts = [(chance.choice(["block", "pin"]), *pair) for pair in chance.sample(pairs, 40)]
    verdicts += [("block", "", pairs[0][1]), ("pin", pairs[0][0], pairs[-1][0])]
    client.load_decisions(write_csv(verdicts, ("verdict", "query", "rewrite")))
    before = members(client, "cosine")
    client.load_clicks(write_csv(more))
    client.refresh()
    check(client.changes()[0], before, members(client, "cosine"), traffic_in(edges + more))


def test_an_emptied_graph_has_changed_entirely(client):
    client.load_clicks(write_csv(SHOP), keep="0.001s")
    client.compute("cosine")
    client.refresh()
    run = client.changes()[0]
    assert (run.lists_changed, run.share_of_lists, run.share_of_traffic) == (4, 1, 1)
    assert run.busiest[0] == ListChange("camera", 0, [], ["dslr"])


def test_personal_text_is_counted_and_not_stored(client, cypher):
    client.load_clicks(write_csv([*SHOP, ("ann", "x", 99), ("ann", "y", 1)]))
    client.compute("cosine")
    # As an earlier release left it: in the lists, from which the next run takes it.
    rename = "MATCH (q:Query {graph: $graph, key: 'ann'}) SET q.key = 'ann@example.com'"
    cypher(rename, graph=client.graph)
    client.load_clicks(write_csv([("webcam", "x", 1)]))
    assert client.compute("cosine").lists_changed == 6
    stored = cypher("MATCH (c:GraphsimChange {graph: $graph}) RETURN c.keys", graph=client.graph)
    assert sorted(keys for (keys,) in stored) == [
        ["camera", "webcam"],
        ["dslr", "webcam"],
        ["webcam", "camera", "dslr"],
    ]


def test_a_run_after_a_kill_says_that_it_saw_only_a_part(client, monkeypatch):
    client.load_clicks(write_csv(SHOP))
    client.compute("cosine")
    client.load_clicks(write_csv([("webcam", "x", 5)]))
    monkeypatch.setattr(list_writer, "EDGES_PER_TRANSACTION", 1)
    with killed_at("CREATE (a)-[s:", skipped=1):
        client.refresh()
    assert client.changes() == []
    client.refresh()
    (run,) = client.changes()
    assert run.interrupted and (run.lists_changed, run.share_of_lists) == (2, 2 / 5)


def test_the_history_is_bounded_and_keeps_a_bad_hour():
    quiet = RunRecord("g", "intent", "queries", 0, 0.0, 1, "", False, 1, 0, 100, 1.0, 100.0)
    history, bad = [], 1500
    for number in range(1600):  # every ten minutes for eleven days
        run = replace(quiet, number=number, computed_at=600.0 * number)
        history.insert(0, replace(run, traffic_changed=80.0) if number in (9, bad) else run)
        gone = changes.outdated(history)
        history = [run for run in history if run not in gone]
    assert len(history) <= changes.LATEST_RUNS + changes.KEPT_HOURS
    assert [run.number for run in history if run.size > 0.5] == [bad]


def test_old_runs_and_dropped_results_leave_nothing(client, cypher, monkeypatch):
    def stored():
        text = "MATCH (n:GraphsimRun|GraphsimChange {graph: $graph}) "
        return set(cypher(text + "RETURN n.name, coalesce(n.number, n.run)", graph=client.graph))

    monkeypatch.setattr(changes, "LATEST_RUNS", 1)
    monkeypatch.setattr(changes, "KEPT_HOURS", 0)
    client.load_clicks(write_csv(SHOP))
    for name in ("cosine", "jaccard"):
        client.compute(name)
    for query in ("webcam", "lens"):
        client.load_clicks(write_csv([(query, "x", 5)]))
        client.refresh()
    assert stored() == {("cosine", 3), ("jaccard", 4)}
    client.drop_result("cosine")
    assert stored() == {("jaccard", 4)}
    client.drop_graph()
    assert stored() == set()


def test_the_command_finds_the_bad_run(client):
    client.load_clicks(write_csv(SHOP))
    client.compute("cosine")
    for row in (("\x1b[2Jcam", "x", 5), ("tv", "y", 1)):
        client.load_clicks(write_csv([row]))
        client.refresh()
    flags = "changes", "--graph", client.graph, "--since", "1d"
    table = run_cli(*flags, "--largest").stdout
    assert "60.0%" in table and "85.0%" in table and "that run 1 of cosine changed" in table
    assert "\\x1b[2jcam" in table and "\x1b" not in table
    runs = json.loads(run_cli(*flags, "--format", "json").stdout)
    assert [(run["run"], len(run["busiest"])) for run in runs] == [(2, 0), (1, 3)]
    assert client.changes(since="0.001s") == [] and client.changes(run=1)[0].lists_changed == 3
    for options in ({"run": 3}, {"measure": "intent"}, {"side": "users"}, {"since": "noon"}):
        with pytest.raises((NotFoundError, UsageError), match=str(*options.values())):
            client.changes(**options)
