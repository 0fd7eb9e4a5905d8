"""What a worker holds: during a refresh, after it, and after many."""

import gc
import json
import platform
import subprocess
import sys
import weakref

import numpy as np
import psutil
import pytest
from support.running import run_cli
from support.samples import FIGURE_3, graph_of, topic_edges, write_csv
from typer.testing import CliRunner

from graphsim.cli import app
from graphsim.graph.graph import Graph, View
from graphsim.runtime.machine import MIB
from graphsim.store import catalog
from graphsim.store.known_lists import KnownLists
from graphsim.store.list_writer import ListWriter
from graphsim.store.snapshot import Snapshot

only_with_glibc = pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="it tests glibc")


def alive(*kinds):
    return {id(thing): type(thing).__name__ for thing in gc.get_objects() if type(thing) in kinds}


def test_one_round_holds_neither_the_graph_nor_the_lists_while_it_writes(client, monkeypatch):
    client.load_clicks(write_csv(topic_edges(1, topics=3)))
    client.compute("simrank++", engine="fast")
    client.load_clicks(write_csv([("new", "t1-ad0", 1)]))
    kinds, held, write = (Snapshot, KnownLists, Graph), [], ListWriter.write
    gc.collect()
    of_other_tests = alive(*kinds)

    def look_and_write(*call):
        held.append([name for thing, name in alive(*kinds).items() if thing not in of_other_tests])
        write(*call)

    monkeypatch.setattr(ListWriter, "write", look_and_write)
    assert CliRunner().invoke(app, ["worker", "--once", "--graph", client.graph]).exit_code == 0
    assert held and not any(held), held
    assert client.similar("new") and not client.status()[0].results[0].stale


def test_one_round_pulls_a_graph_once_for_all_its_results(client):
    client.load_clicks(write_csv(FIGURE_3))
    for name in ("evidence-simrank", "simrank", "simrank++"):
        client.compute(name)
    client.load_clicks(write_csv([("laptop", "hp")]))
    log = run_cli("worker", "--once", "--graph", client.graph).stderr.splitlines()
    assert [json.loads(line)["pulled"] for line in log] == ["graph", "changes", "changes"]


def test_a_remembered_graph_holds_each_key_once(client):
    queries, ads = ([f"{side} {number:0200}" for number in range(30)] for side in ("query", "ad"))
    client.load_clicks(write_csv([(query, ad) for query in queries for ad in ads]))
    client.compute("simrank")
    client.load_clicks(write_csv([(queries[0], ads[0])]))
    client.refresh()
    assert 60 * 200 < client._cache.memory < 30 * 30 * 200 / 2


def test_hours_that_came_and_went_leave_nothing_in_memory(client):
    client.load_clicks(write_csv(FIGURE_3))
    client.compute("text-diffusion")
    database, held = client._database(), []
    for hour in range(4):
        client.load_clicks(log := write_csv([(f"a query of hour {hour}", "hp"), ("pc", "hp")]))
        client.refresh()
        client.unload(log)
        client.refresh()
        snapshot = client._cache.snapshot(database, catalog.graph(database, client.graph))
        client._cache.keep_snapshot(snapshot)
        held.append((client._cache.memory, [table.n_chunks("all") for table in snapshot.texts]))
    assert held == [(held[0][0], [[1, 1], [1, 1]])] * 4


@only_with_glibc
def test_freed_memory_goes_back_to_the_system_after_a_job(client):
    client.load_clicks(write_csv(FIGURE_3))
    client.compute("simrank")
    client.load_clicks(write_csv([("laptop", "hp")]))
    blocks = [np.ones(MIB // 16, np.uint8) for _ in range(16 * 200)]
    blocks = blocks[::20]  # these keep the heap from shrinking by itself
    before = psutil.Process().memory_info().rss
    client.refresh()
    assert psutil.Process().memory_info().rss < before - 100 * MIB


def test_a_graph_of_citations_is_freed_without_a_search_for_cycles():
    view = View(graph_of("citations", FIGURE_3))
    assert view.opposite is view
    graph = weakref.ref(view.graph)
    del view
    assert graph() is None


@only_with_glibc
def test_a_workers_threads_share_one_heap():
    program = """
import ctypes, threading
from graphsim.cli.startup import prepare_for
prepare_for(["worker"])
thread = threading.Thread(target=bytearray, args=[10_000])
thread.start()
thread.join()
ctypes.CDLL(None).malloc_stats()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert done.stderr.count(b"Arena ") == 1
