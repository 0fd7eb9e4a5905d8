"""Kills, lost answers, rivals and a server short of memory."""

import os
import random
import signal
import socket
import subprocess
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from support.running import command_line, cypher_on, run_cli
from support.samples import (
    FIGURE_3,
    exported,
    graph_of,
    lists_of,
    stored_edges,
    topic_edges,
    write_csv,
)

import graphsim
from graphsim import measures
from graphsim.store import database as database_module
from graphsim.store.failures import BatchTooLargeError
from graphsim.store.statements import statement

AIMS = {
    "load": ["writing edges"],
    "unload": ["writing edges"],
    "compute": ["writing lists"],
    "worker": ["writing edges", "writing edges", "writing lists"],
}
COMMIT = b"\x00\x02\xb0\x12\x00\x00"


def state(server, graph):
    with cypher_on(server) as cypher, graphsim.connect(graph=graph) as client:
        status = client.status()[0]
        results = [(r.name, r.edges, r.stale, exported(client, r.name)) for r in status.results]
        loads = [load.files for load in status.loads]
        return stored_edges(cypher, graph), status.nodes, status.state, results, loads


def phase(cypher, graph):
    """What the job on a graph is doing, as far as the database shows."""
    ((loading, writing, staged, leased),) = cypher(
        """RETURN EXISTS { (g:GraphsimGraph {graph: $graph} WHERE g.applied < g.revision) },
        EXISTS { (:GraphsimResult {graph: $graph, writing: true}) },
        EXISTS { (:GraphsimBatch {graph: $graph}) },
        EXISTS { (l:GraphsimLease {graph: $graph} WHERE l.expires > timestamp()) }""",
        graph=graph,
    )
    if leased:
        return (
            "writing edges"
            if loading
            else "writing lists"
            if writing
            else "staging or scoring"
            if staged
            else "reading or scoring"
        )
    return None


@pytest.mark.timeout(7200)
def test_a_seeded_run_of_kills_ends_equal_to_a_clean_run(own_server, request):
    """Each command is killed, or Neo4j under it, and then simply run again."""
    base, more = topic_edges(1, topics=120), topic_edges(2, topics=110)
    Path("logs").mkdir()
    write_csv(more[150:6000], name="logs/hour.csv")
    steps = [
        ("load", "clicks", write_csv(base)),
        ("compute", "simrank++", "--engine", "fast", "--top-k", 5),
        ("load", "clicks", write_csv(more[:150]), "--keep", "30d"),
        ("worker", "--once", "--watch", "logs", "--watch-delay", 0),
        ("load", "clicks", write_csv(more[6000:]), "--keep", "0.001s"),
        ("worker", "--once"),
        ("unload", "logs/hour.csv", "--yes"),
        ("load", "clicks", write_csv(more), "--replace"),
        ("worker", "--once"),
    ]
    server, clean, wanted_kills = own_server.start(), {}, request.config.getoption("kills")
    chance, kills, rounds = random.Random(0), Counter(), 0
    while kills.total() < wanted_kills:
        graph, rounds = f"round {rounds}", rounds + 1
        for number, step in enumerate(steps, 1):
            if kills.total() == wanted_kills:
                break
            if number not in clean:
                run_cli(*step, "--graph", "clean")
                clean[number] = state(server, "clean")
            aim = chance.choice(AIMS[step[0]])
            early, delay = chance.random() < 0.3, chance.random() ** 2 / 2
            victim = "Neo4j" if kills.total() % 3 == 2 else "job"
            job = subprocess.Popen(
                command_line(*step, "--graph", graph),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
            )
            with cypher_on(server) as cypher:
                while job.poll() is None and not (
                    (now := phase(cypher, graph)) and (early or now == aim)
                ):
                    time.sleep(0.02)
                time.sleep(delay)
                if job.poll() is None and (now := phase(cypher, graph)):
                    kills[f"step {number}", victim, now] += 1
                    os.kill(job.pid if victim == "job" else server.pid, signal.SIGKILL)
            time.sleep(0.3)
            server = own_server.start()
            assert b"Traceback" not in job.communicate(timeout=120)[1]
            run_cli(*step, "--graph", graph)
            assert state(server, graph) == clean[number], (step, victim, now)
    print(f"\n{kills.total()} kills in {rounds} rounds: {dict(kills)}")


@contextmanager
def losing_commit_answers(server, every):
    """A relay to the test's server that passes each COMMIT on, but loses some answers."""
    listener, commits = socket.create_server(("127.0.0.1", 0)), Counter()

    def relay(near):
        far, muted = (
            socket.create_connection(("127.0.0.1", int(server.uri.rpartition(":")[2]))),
            threading.Event(),
        )

        for end in (near, far):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

        def answer():
            with suppress(OSError), near, far:
                while (data := far.recv(65536)) and not muted.is_set():
                    near.sendall(data)
                near.shutdown(socket.SHUT_RDWR)

        threading.Thread(target=answer, daemon=True).start()
        with suppress(OSError):
            while data := near.recv(65536):
                commits["seen"] += data == COMMIT
                if data == COMMIT and commits["seen"] % every == 0:
                    commits["lost"] += 1
                    muted.set()
                far.sendall(data)

    def accept():
        with suppress(OSError):
            while True:
                threading.Thread(target=relay, args=(listener.accept()[0],), daemon=True).start()

    threading.Thread(target=accept, daemon=True).start()
    with listener:
        yield f"bolt://127.0.0.1:{listener.getsockname()[1]}", commits


def test_a_commit_of_unknown_outcome_is_not_applied_twice(server, client, cypher):
    first, second = topic_edges(1, 3, 20), topic_edges(2, 3, 20)
    with (
        losing_commit_answers(server, every=3) as (uri, commits),
        graphsim.connect(uri, graph=client.graph, password=server.password) as flaky,
    ):
        flaky.load_clicks(write_csv(first))
        flaky.compute("cosine")
        flaky.load_clicks(write_csv(second))
        flaky.refresh()
    assert commits["lost"] > 10
    assert sum(edge[2]["clicks"] for edge in stored_edges(cypher, client.graph)) == sum(
        e[2] for e in first + second
    )
    assert exported(client) == lists_of(measures.Cosine(), graph_of("clicks", first + second), 10)


def test_rival_workers_and_loads_end_in_the_clean_result(new_client):
    client = new_client()
    logs = [topic_edges(seed, 5, 30) for seed in range(5)]
    client.load_clicks(write_csv(logs[0]))
    client.compute("simrank")
    files = [write_csv(log) for log in logs[1:]]
    jobs = [lambda c, file=file: c.load_clicks(file) for file in files * 2]
    jobs += [lambda c: c.refresh(), lambda c: c.compute("simrank")] * 3
    random.Random(0).shuffle(jobs)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda job: job(new_client(client.graph)), jobs))
    client.refresh()
    client.compute("cosine")
    whole = graph_of("clicks", [edge for log in logs for edge in log])
    for name in ("simrank", "cosine"):
        assert exported(client, name) == lists_of(measures.create(name), whole, 10)


def test_batches_too_large_for_the_server_are_split(own_server, monkeypatch):
    own_server.home.mkdir()
    (own_server.home / "extra.conf").write_text("db.memory.transaction.max=4m\n")
    refused = []

    explain = database_module.Database._explain

    def watch(self, failure):
        error, patience = explain(self, failure)
        refused.append(error)
        return error, patience

    monkeypatch.setattr(database_module.Database, "_explain", watch)
    edges = topic_edges(1, topics=130)
    with graphsim.connect() as client:
        client.load_clicks(write_csv(edges))
        client.compute("jaccard")
        assert exported(client) == lists_of(measures.Jaccard(), graph_of("clicks", edges), 10)
        assert client.drop_graph() > len(edges)
    assert any(isinstance(error, BatchTooLargeError) for error in refused)


def test_a_locking_reader_and_the_writer_exclude_each_other(client, cypher):
    client.load_clicks(write_csv(FIGURE_3))
    client.compute("simrank")
    values = {"graph": client.graph, "query": "pc", "measure": "simrank"}
    with cypher.driver.session() as session, ThreadPoolExecutor(1) as pool:
        with session.begin_transaction() as reader:
            reader.run(*statement("queries/rewrites_locked", **values)).consume()
            recompute = pool.submit(client.compute, "simrank", decay=0.5)
            time.sleep(1.5)
            assert not recompute.done()
        assert recompute.result().lists_written == 4
