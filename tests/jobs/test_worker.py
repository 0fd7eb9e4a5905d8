"""Refreshing: the work follows the change, and the result follows the graph."""

import json
import random
import signal
import socket
import subprocess

import pytest
import requests
from support.reference import is_within_tolerance
from support.running import command_line, run_cli, wait_until
from support.samples import FIGURE_3, exported, graph_of, lists_of, topic_edges, write_csv
from support.serving import assert_catches_up, get, served

import graphsim
from graphsim import measures
from graphsim.errors import LeaseLostError
from graphsim.jobs.compute.cache import Cache
from graphsim.jobs.worker.attempts import Attempts
from graphsim.runtime import interrupts
from graphsim.store import catalog, edges
from graphsim.store.lists import Lists
from graphsim.store.pull import Puller
from graphsim.store.snapshot import whole_graph


@pytest.mark.parametrize("kind", ["clicks", "citations"])
def test_counting_measures_refresh_from_a_neighbourhood_and_come_out_identical(client, kind):
    rows = topic_edges(4, topics=60, per_topic=8, crossing=0.002)
    more = [("t1 q0", "t2-ad0", 3), ("new", "t5-ad0", 1), (*rows[0][:2], 40)]
    header = ("query", "ad", "clicks") if kind == "clicks" else ("citing", "cited", "unused")
    load = getattr(client, f"load_{kind}")
    load(write_csv(rows, header))
    names = ["jaccard", "adamic-adar", "rp3beta", "cosine" if kind == "clicks" else "ecbc"]
    for name in names:
        client.compute(name, top_k=4)
    for edge in more:
        load(write_csv([edge], header))
    reports = client.refresh()
    assert {report.result.pulled for report in reports} == {"neighborhood"}
    assert all(0 < r.result.lists_written <= r.result.lists_computed < 80 for r in reports)
    for report in reports:
        wanted = lists_of(measures.create(report.result.name), graph_of(kind, rows + more), 4)
        assert exported(client, report.result.name) == wanted
        assert report.result.edges_stored == len(wanted)
    assert client.refresh() == []


def by_source(rows):
    lists = {}
    for source, target, score, _ in rows:
        lists.setdefault(source, []).append((target, score))
    return lists


def test_small_changes_are_not_written_and_do_not_add_up(new_client, cypher, monkeypatch):
    """A worker that remembers and one that starts anew each time store the same lists."""
    running, chance = new_client(), random.Random(0)
    rows = [(query, ad, 30 * clicks) for query, ad, clicks in topic_edges(5, topics=12)]
    names = running.graph, new_client().graph
    for name in names:
        new_client(name).load_clicks(write_csv(rows))
        first = new_client(name).compute("simrank++", engine="fast")
    read, lists_read = Lists.read, []
    monkeypatch.setattr(Lists, "read", lambda *call: lists_read.append(len(call[1])) or read(*call))
    popular = chance.sample(rows, 40)
    for hour in range(6):
        more = [(query, ad, 3) for query, ad, _ in popular] + [(f"new {hour}", popular[hour][1], 1)]
        rows, file = rows + more, write_csv(more)
        for name in names:
            new_client(name).load_clicks(file)
        cold = new_client(names[1]).refresh()[0].result
        lists_read.clear()
        warm = running.refresh()[0].result
        assert 0 < warm.edges_written == cold.edges_written < first.edges_written / 4
        assert (cold.pulled, warm.plan) == ("graph", "all lists, within 5%")
        assert not hour or (warm.pulled, sum(lists_read)) == ("changes", warm.lists_written)
    assert exported(running) == exported(new_client(names[1]))
    measure, graph = measures.SimRankPlusPlus(), graph_of("clicks", rows)
    fresh, longer = (by_source(lists_of(measure, graph, k, engine="fast")) for k in (10, 20))
    stored = by_source(exported(running))
    assert stored != fresh and stored.keys() == fresh.keys()
    for source, best in fresh.items():
        now = {node: min(score, best[-1][1]) for node, score in longer[source]} | dict(best)
        assert is_within_tolerance(stored[source], now, 10, 0.05), source
    running.compute("simrank++", engine="fast")
    assert by_source(exported(running)) == fresh
    assert cypher("MATCH (b:GraphsimBatch {graph: $graph}) RETURN b", graph=running.graph) == []


def test_exact_results_stay_exact_unless_asked(client):
    client.load_clicks(write_csv([("a", "x", 100), ("a", "y", 100), ("b", "x", 1), ("c", "y", 1)]))
    client.compute("simrank++")
    client.compute("simrank++", name="loose", tolerance=0.1)

    def written(**options):
        client.load_clicks(write_csv([("a", "x", 1)]), force=True)
        return {r.result.name: r.result.lists_written for r in client.refresh(**options)}

    assert written() == {"loose": 0, "simrank++": 3}
    assert written(tolerance=0.1) == {"loose": 0, "simrank++": 0}
    assert written(tolerance=0) == {"loose": 3, "simrank++": 3}


def test_memory_is_not_trusted_after_other_jobs(new_client, cypher):
    running = new_client()
    other = new_client(running.graph)

    def check(rows, **parameters):
        other.load_clicks(write_csv(rows[-1:]))
        running.refresh()
        wanted = lists_of(measures.SimRank(**parameters), graph_of("clicks", rows), 10)
        assert exported(running) == wanted

    other.load_clicks(write_csv(FIGURE_3))
    other.compute("simrank")
    check(rows := [*FIGURE_3, ("laptop", "hp")])
    other.drop_graph()
    for row in (rows := [("a", "x"), ("b", "x")]):  # the same name, at the same revision
        other.load_clicks(write_csv([row]))
    other.compute("simrank")
    check(rows := [*rows, ("c", "x")])
    other.compute("simrank", decay=0.5)
    edit = "MATCH (:Query {graph: $graph, key: 'a'})-[s:SIMILAR_TO]->() SET s.rank = 7"
    cypher(edit, graph=running.graph)
    check([*rows, ("d", "y")], decay=0.5)


@pytest.mark.parametrize("name", ["intent", "text-diffusion", "simrank++"])
def test_a_remembered_graph_equals_a_fresh_pull(client, name):
    header, measure = ("query", "ad", "clicks", "impressions"), measures.create(name)
    client.load_clicks(write_csv([("mug", "x", 2, 9), ("cup", "x", 0, 3)], header))
    client.load_clicks(wrong := write_csv([("jug", "y", 1, 2), ("mug", "x", 1, 1)], header))
    client.compute(name)
    database, cache = client._database(), Cache()
    cache.read_ahead(database, catalog.graph(database, client.graph))
    client.unload(wrong)
    client.load_clicks(write_csv([("cup", "z", 1, 5), ("unclicked", "x", 0, 1)], header))
    record = catalog.graph(database, client.graph)
    remembered = cache.snapshot(database, record).graph_for(measure)
    pulled = whole_graph(Puller(database, record, measure.uses_rates), measure)

    def parts(graph):
        texts = [side.to_list() for side in graph.texts or ()]
        matrices = graph.weights.toarray().tolist(), graph.rates.toarray().tolist()
        return graph.source_keys.to_list(), graph.target_keys.to_list(), texts, matrices

    assert parts(remembered) == parts(pulled) and "jug" not in pulled.source_keys


def test_running_out_of_memory_on_one_graph_leaves_the_others_served(new_client, monkeypatch):
    first, second = new_client("short of memory"), new_client("short of nothing")
    for client in (first, second):
        client.load_clicks(write_csv(FIGURE_3))
        client.compute("jaccard")
    second.load_clicks(write_csv([("laptop", "hp")]))
    graphs = catalog.graphs

    def of_this_test(*query):
        return [record for record in graphs(*query) if record.graph.startswith("short of")]

    monkeypatch.setattr(catalog, "graphs", of_this_test)
    with monkeypatch.context() as patch:
        patch.setattr(edges, "apply_load", lambda *load: bytearray(2**60))
        with pytest.raises(MemoryError):
            first.load_clicks(write_csv([("laptop", "hp")]))
        failed, done = first.refresh(all_graphs=True)
    assert (failed.graph, done.graph, done.error) == (first.graph, second.graph, None)
    assert "Out of memory" in failed.error and first.status()[0].error == failed.error
    assert [report.job for report in first.refresh()] == ["finish load", "refresh jaccard"]
    assert first.status()[0].error is None


def test_a_job_that_keeps_losing_its_lease_rests():
    def lose():
        raise LeaseLostError("lost")

    attempts = Attempts(lambda report: None)
    attempts.run("graph", "refresh", "job", lose)
    assert not attempts.is_backing_off("job")
    attempts.run("graph", "refresh", "job", lose)
    assert attempts.is_backing_off("job")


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


def test_the_worker_and_the_service_ride_out_a_restart(own_server, tmp_path):
    server = own_server.start()
    (tmp_path / "aura.txt").write_text(
        f"# settings\nNEO4J_URI={server.uri}\nNEO4J_PASSWORD={server.password}\n"
    )
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]

    def health():
        return requests.get(f"http://127.0.0.1:{port}/health", timeout=9).status_code

    with graphsim.connect() as client, (log := tmp_path / "log").open("w") as errors:
        client.load_clicks(write_csv(FIGURE_3))
        client.compute("jaccard")
        flags = "--interval", 0.2, "--env-file", "aura.txt", "--metrics-port", port
        worker = subprocess.Popen(command_line("worker", *flags), stderr=errors)
        service = client.serve(port=0, interval=0.2)
        try:
            service.wait_until_ready()
            before = [served(service.address, method, "pc") for method in ("similar", "suggest")]
            own_server.stop()
            wait_until(lambda: '"waiting"' in log.read_text())
            assert health() == 503
            wait_until(lambda: not get(service.address, "health").json()["database"])
            assert get(service.address, "health").ok and all(len(answer) for answer in before)
            assert [served(service.address, m, "pc") for m in ("similar", "suggest")] == before
            assert own_server.start().uri == server.uri
            client.load_clicks(write_csv([("laptop", "hp")]))
            wait_until(lambda: '"done"' in log.read_text())
            assert (client.similar("pc")[0].key, health()) == ("laptop", 200)
            assert_catches_up(service.address, client, "similar", "pc")
            worker.send_signal(signal.SIGTERM)
            assert worker.wait(20) == 0
        finally:
            service.close()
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
