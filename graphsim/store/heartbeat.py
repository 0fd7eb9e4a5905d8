"""Renew a lease from a separate process, which a computation that holds the GIL cannot stall.

Most leases end before their first renewal, so this file imports next to nothing until then.
"""

import marshal
import os
import sys
import time

BEATS_PER_TERM = 6


def _beat() -> None:
    path, holder, address, graph, token, seconds = marshal.load(sys.stdin.buffer)
    time.sleep(seconds / BEATS_PER_TERM)
    sys.path[:] = path
    # The driver imports these if it can, which would more than double this process's memory.
    sys.modules.update(dict.fromkeys(["numpy", "pandas", "pyarrow"]))  # type: ignore[arg-type]

    from contextlib import suppress

    from graphsim.errors import DatabaseError
    from graphsim.store import holders
    from graphsim.store.database import Address, Database

    database = Database(Address(*address))
    while os.getppid() == holder:
        if not holders.is_suspended(holder):
            with suppress(DatabaseError):  # if it stays down, the holder's next write says so
                holders.renew(database, graph, token, seconds)
        time.sleep(seconds / BEATS_PER_TERM)


if __name__ == "__main__":
    _beat()
