"""One job at a time: a lease lasts as long as its holder works, and no longer."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import numpy as np
import pytest

from graphsim.engines import inverse
from graphsim.errors import LeaseLostError
from graphsim.store.lease import BusyError, Lease, is_held
from graphsim.store.statements import Statement

HOLDER = """
import sys, graphsim
from graphsim.store.lease import BusyError, Lease
try:
    with Lease(graphsim.connect()._database(), sys.argv[1], False, float(sys.argv[2])):
        print("held", flush=True)
        sys.stdin.read()
except BusyError:
    print("busy")
"""
OWN_PROCESS_IDS = ["unshare", "--map-root-user", "--pid", "--fork", "--kill-child"]


@contextmanager
def holder(server, graph, seconds=60, prefix=()):
    """A process that tries to take the lease, and what it says."""
    settings = {"NEO4J_URI": server.uri, "NEO4J_PASSWORD": server.password}
    with subprocess.Popen(
        [*prefix, sys.executable, "-c", HOLDER, graph, str(seconds)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | settings,
    ) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


def test_a_lease_cannot_be_written_under_once_it_expires_or_passes_on(client, cypher):
    database = client._database()
    mark = Statement("CREATE (:Mark {graph: $graph})", {"graph": client.graph})
    with Lease(database, client.graph) as first:
        first.write(mark)
        with pytest.raises(BusyError), Lease(database, client.graph, patient=False):
            pass
        cypher(
            "MATCH (l:GraphsimLease {graph: $graph, lane: -1}) SET l.expires = 0",
            graph=client.graph,
        )
        with pytest.raises(LeaseLostError):
            first.write(mark)
        with Lease(database, client.graph, patient=False) as second:
            second.write(mark)
            with pytest.raises(LeaseLostError):
                first.write(mark, thread=1)
    assert cypher("MATCH (m:Mark {graph: $graph}) RETURN count(m)", graph=client.graph) == [(2,)]


def test_a_lease_outlives_a_computation_that_holds_the_gil(client):
    with Lease(client._database(), client.graph, seconds=5) as lease:
        ctypes.PyDLL(None).sleep(6)
        assert lease.write(Statement("RETURN 1 AS one", {})) == [{"one": 1}]


def test_other_threads_run_while_a_matrix_is_inverted():
    matrix, looks = np.eye(2500) * 4, []
    inverting = threading.Thread(target=inverse._lapack, args=("dpotrf", matrix))
    inverting.start()
    while inverting.is_alive():
        looks.append((matrix[0, 0], matrix[-1, -1]))
    assert (2, 4) in looks and matrix[-1, -1] == 2


def test_a_suspended_holder_loses_the_lease_and_a_dead_one_at_once(server, client):
    with holder(server, client.graph, seconds=2) as (process, answer):
        process.send_signal(signal.SIGSTOP)
        time.sleep(2.5)
        assert answer == "held" and not is_held(client._database(), client.graph)
    with holder(server, client.graph) as (_, answer):
        assert answer == "held"
    with Lease(client._database(), client.graph, patient=False):
        assert is_held(client._database(), client.graph)


@pytest.mark.parametrize("own_proc", [[], ["--mount-proc"]])
def test_containers_with_one_host_name_respect_each_others_lease(server, client, own_proc):
    container = [*OWN_PROCESS_IDS, *own_proc]
    if sys.platform != "linux" or subprocess.run([*container, "true"]).returncode:
        pytest.skip("this machine does not let a process have process ids of its own")
    with holder(server, client.graph, prefix=container) as (_, first):
        with holder(server, client.graph, prefix=container) as (_, second):
            assert (first, second) == ("held", "busy")
        with pytest.raises(BusyError), Lease(client._database(), client.graph, patient=False):
            pass
