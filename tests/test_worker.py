"""Refreshing: the work follows the change, and the result follows the graph."""

import json
import random
import signal
import subprocess
import time

import pytest
from conftest import command_line, run_cli
from samples import FIGURE_3, exported, graph_of, lists_of, topic_edges, write_csv

import graphsim
from graphsim import interrupts, measures


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


@pytest.mark.parametrize("kind", ["clicks", "citations"])
def test_counting_measures_refresh_from_a_neighbourhood_and_come_out_identical(client, kind):
    edges = topic_edges(4, topics=60, per_topic=8, crossing=0.002)
    more = [("t1 q0", "t2-ad0", 3), ("new", "t5-ad0", 1), (*edges[0][:2], 40)]
    header = ("query", "ad", "clicks") if kind == "clicks" else ("citing", "cited", "unused")
    load = getattr(client, f"load_{kind}")
    load(write_csv(edges, header))
    names = ["jaccard", "adamic-adar", "rp3beta", "cosine" if kind == "clicks" else "ecbc"]
    for name in names:
        client.compute(name, top_k=4)
    for edge in more:
        load(write_csv([edge], header))
    reports = client.refresh()
    assert {report.result.pulled for report in reports} == {"neighborhood"}
    assert all(0 < r.result.lists_written <= r.result.lists_computed < 80 for r in reports)
    for report in reports:
        wanted = lists_of(measures.create(report.result.name), graph_of(kind, edges + more), 4)
        assert exported(client, report.result.name) == wanted
        assert report.result.edges_stored == len(wanted)
    assert client.refresh() == []


def test_approximate_refreshes_stay_close_and_do_not_drift(client, cypher):
    edges, chance = topic_edges(5, topics=40), random.Random(0)
    client.load_clicks(write_csv(edges))
    first = client.compute("simrank++", engine="fast")
    computed = []
    while first.nodes not in computed[1:] and len(computed) < 20:
        more = [(chance.choice(edges)[0], chance.choice(edges)[1], 5) for _ in range(6)]
        edges += more
        client.load_clicks(write_csv(more))
        computed.append(client.refresh()[0].result.lists_computed)
        afresh = lists_of(measures.SimRankPlusPlus(), graph_of("clicks", edges), 10, engine="fast")
        stored = exported(client)
        assert len({row[:2] for row in stored} & {row[:2] for row in afresh}) > 0.98 * len(afresh)
    assert max(computed[:-1]) < first.nodes / 2 and 3 < len(computed) < 20
    assert stored == afresh
    assert cypher("MATCH (b:GraphsimBatch {graph: $graph}) RETURN b", graph=client.graph) == []


def test_a_failure_is_logged_and_shown_and_the_old_lists_stay(client):
    client.load_clicks(write_csv(FIGURE_3))
    client.compute("simrank")
    client.load_clicks(write_csv([("laptop", "hp")]))
    failed = run_cli(
        "worker", "--once", "--graph", client.graph, code=1, env={"GRAPHSIM_MAX_MEMORY": "1k"}
    )
    assert json.loads(failed.stderr)["event"] == "failed"
    result = client.status()[0].results[0]
    assert result.stale and "needs about" in result.error and len(client.similar("pc")) == 3

    line = json.loads(run_cli("worker", "--once", "--graph", client.graph).stderr)
    assert (line["event"], line["job"], line["lists_computed"]) == ("done", "refresh simrank", 6)
    result = client.status()[0].results[0]
    assert (result.stale, result.error, client.similar("pc")[0].key) == (False, None, "laptop")


def test_the_worker_rides_out_a_restart_and_stops_on_sigterm(own_server, tmp_path):
    server = own_server.start()
    (tmp_path / "aura.txt").write_text(
        f"# settings\nNEO4J_URI={server.uri}\nNEO4J_PASSWORD={server.password}\n"
    )
    with graphsim.connect() as client, (log := tmp_path / "log").open("w") as errors:
        client.load_clicks(write_csv(FIGURE_3))
        client.compute("jaccard")
        worker = subprocess.Popen(
            command_line("worker", "--interval", 0.2, "--env-file", "aura.txt"), stderr=errors
        )
        try:
            own_server.stop()
            wait_until(lambda: '"waiting"' in log.read_text())
            assert own_server.start().uri == server.uri
            client.load_clicks(write_csv([("laptop", "hp")]))
            wait_until(lambda: '"done"' in log.read_text())
            assert client.similar("pc")[0].key == "laptop"
            worker.send_signal(signal.SIGTERM)
            assert worker.wait(20) == 0
        finally:
            worker.kill()
    events = [json.loads(line)["event"] for line in log.read_text().splitlines()]
    assert events == ["started", "waiting", "done", "stopped"]
    assert server.password not in log.read_text()


def test_a_signal_waits_for_the_transaction_in_progress():
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    finished = []
    try:
        interrupts.install()
        with pytest.raises(KeyboardInterrupt), interrupts.deferred():
            signal.raise_signal(signal.SIGTERM)
            finished.append(True)
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    assert finished
