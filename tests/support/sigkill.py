"""Call a client's method in a process of its own, which is killed after some writes."""

import json
import os
import signal
import subprocess
import sys
from itertools import count

import graphsim
from graphsim.store.database import Database


def call_and_kill(graph, transactions, method, *arguments, **options):
    """On the local server. Returns whether the kill came before the call had ended."""
    orders = json.dumps([graph, transactions, method, arguments, options], default=str)
    done = subprocess.run([sys.executable, __file__, orders], capture_output=True, text=True)
    assert done.returncode in (0, -signal.SIGKILL), done.stderr
    return bool(done.returncode)


def _call(graph, transactions, method, arguments, options):
    import toy_measure  # noqa: F401 (registers it)

    transact, committed = Database.transact, count(1)

    def transact_and_die(database, work, write=True):
        outcome = transact(database, work, write)
        if write and next(committed) == transactions:
            os.kill(os.getpid(), signal.SIGKILL)
        return outcome

    Database.transact = transact_and_die
    with graphsim.connect(graph=graph) as client:
        getattr(client, method)(*arguments, **options)


if __name__ == "__main__":
    _call(*json.loads(sys.argv[1]))
