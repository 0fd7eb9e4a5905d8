"""Which of Neo4j's failures are waited out, and what the others are called."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from neo4j._sync.io import Bolt
from neo4j.exceptions import Neo4jError
from support.running import cypher_on

import graphsim
from graphsim.errors import DatabaseError, UnavailableError
from graphsim.store.batches import up_to
from graphsim.store.failures import BatchTooLargeError
from graphsim.store.statements import Statement


def test_a_server_before_5_7_is_called_too_old(server, monkeypatch):
    """Offered only Bolt 5.1, the newest that Neo4j 5.6 speaks, the server answers as that does."""
    monkeypatch.setattr(Bolt, "get_handshake", lambda: bytes.fromhex("00000105") + bytes(12))
    client = graphsim.connect(server.uri, password=server.password)
    with client, pytest.raises(DatabaseError, match="too old.* 5.26 or later") as error:
        client.status()
    assert not isinstance(error.value, UnavailableError)  # or the worker would wait for it


@pytest.mark.parametrize(
    ("reason", "passes"),
    [("ForbiddenOnReadOnlyDatabase", True), ("WriteOnReadOnlyAccessDatabase", False)],
)
def test_a_change_of_leader_is_waited_out_and_a_read_only_database_is_not(reason, passes, client):
    """Only a cluster, and so only Neo4j Enterprise, sends the first."""
    refusals = [Neo4jError._hydrate_neo4j(code=f"Neo.ClientError.General.{reason}", message="No.")]

    def work(run):
        if refusals:
            raise refusals.pop()
        return run(Statement("RETURN 1 AS one", {}))

    if passes:
        assert client._database().transact(work) == [{"one": 1}]
    else:
        with pytest.raises(DatabaseError, match="is read-only"):
            client._database().transact(work)


def test_memory_that_others_hold_is_waited_for_and_a_large_batch_split(own_server, monkeypatch):
    own_server.home.mkdir()
    (own_server.home / "extra.conf").write_text("db.memory.transaction.total.max=16m\n")
    create = "UNWIND range(1, $count) AS n CREATE (:Row {n: n})"
    with graphsim.connect() as client, cypher_on(own_server.start()) as cypher:
        database = client._database()

        def write(count):
            database.write(Statement(create, {"count": count}))
            return count

        start, sizes = time.monotonic(), up_to(60_000, write)
        assert sum(sizes) == 60_000 > max(sizes) and time.monotonic() - start < 50

        with cypher.driver.session() as session, ThreadPoolExecutor(2) as pool:
            with session.begin_transaction() as other:
                other.run(create, count=max(sizes)).consume()
                whole = pool.submit(write, max(sizes))
                smallest = pool.submit(up_to, 1, lambda _: write(max(sizes)))
                time.sleep(2)
                assert not whole.done() and not smallest.done()
                other.rollback()
            assert [whole.result()] == smallest.result()
        assert cypher("MATCH (r:Row) RETURN count(r)") == [(60_000 + 2 * max(sizes),)]

        monkeypatch.setattr("graphsim.store.memory.WAIT_SECONDS", 0)
        with pytest.raises(BatchTooLargeError, match="too little free memory.*total.max"):
            write(60_000)
    os.kill(own_server.status().pid, signal.SIGKILL)  # quicker than a clean stop
