"""A real Dask scheduler with two worker processes, on loopback."""

import os
import signal
import socket

import numpy as np
import pytest
from distributed import Client, LocalCluster
from support.samples import exported, graph_of, lists_of, topic_edges, write_csv

from graphsim import measures
from graphsim.engines.cluster import score_on_cluster
from graphsim.errors import GraphsimError
from graphsim.graph.graph import View
from graphsim.graph.top_k import TopK

pytestmark = pytest.mark.lengthy

EDGES = topic_edges(7)


@pytest.fixture(scope="module")
def cluster():
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **settings) as cluster, Client(cluster) as dask:
        yield dask


def test_a_cluster_stores_the_same_lists(cluster, client):
    client.load_clicks(write_csv(EDGES))
    client.compute("simrank++", engine="fast", scheduler=cluster.scheduler.address)
    assert exported(client) == lists_of(
        measures.SimRankPlusPlus(), graph_of("clicks", EDGES), 10, engine="fast"
    )
    assert all(cluster.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.mark.parametrize("name", ["intent", "text-diffusion"])
def test_the_measures_on_text_give_the_same_lists_on_a_cluster(cluster, name):
    measure, view = measures.create(name), View(graph_of("clicks", EDGES))
    scorer = measure.plan(view, "fast").prepare()
    blocks = score_on_cluster(cluster.scheduler.address, scorer, np.arange(view.size), 5)
    lists = TopK.joined(list(blocks)).edges(view.keys).rows()
    assert lists == lists_of(measure, view.graph, 5, engine="fast") != []


def test_slim_stores_the_same_lists_with_a_cluster(cluster, client):
    client.load_items(write_csv(EDGES, ("user", "item", "rating")))
    client.compute("slim", scheduler=cluster.scheduler.address)
    assert exported(client) == lists_of(measures.SLIM(), graph_of("items", EDGES), 100) != []


@pytest.mark.parametrize("victims", [1, 2])
def test_the_lists_are_the_same_when_workers_are_killed(cluster, victims):
    cluster.wait_for_workers(2)
    measure, view = measures.SimRank(), View(graph_of("clicks", EDGES))
    scorer = measure.plan(view, "fast").prepare()
    blocks = score_on_cluster(cluster.scheduler.address, scorer, np.arange(view.size), 10)
    first = next(blocks)
    for pid in list(cluster.run(os.getpid).values())[:victims]:
        os.kill(pid, signal.SIGKILL)
    lists = TopK.joined([first, *blocks])
    assert lists.edges(view.keys).rows() == lists_of(measure, view.graph, 10, engine="fast")


def test_an_unreachable_scheduler_leaves_no_result(client):
    client.load_clicks(write_csv(EDGES[:20]))
    with (
        socket.socket() as closed,
        pytest.raises(GraphsimError, match="Check that its scheduler runs"),
    ):
        closed.bind(("127.0.0.1", 0))
        client.compute("jaccard", scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert client.status()[0].results == []
