"""This module scores blocks of sources on a Dask cluster, with the same kernels as on threads."""

import logging
import pickle
import uuid
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError
from typing import Any

from graphsim.engines.plan import Scorer, blocks, score_block
from graphsim.errors import GraphsimError, missing_extra
from graphsim.graph.matrices import Array
from graphsim.graph.top_k import TopK

log = logging.getLogger(__name__)

CONNECT_SECONDS = 5
WORKER_SECONDS = 60
_MOST_RESTARTS = 3


class _Opaque:
    """This wrapper keeps Dask from searching a scorer for task keys."""

    def __init__(self, scorer: Scorer) -> None:
        self.scorer = scorer


def _score(wrapped: _Opaque, k: int, sources: Array) -> TopK:
    return score_block(wrapped.scorer, k, sources)


def score_on_cluster(address: str, scorer: Scorer, sources: Array, k: int) -> Iterator[TopK]:
    try:
        import distributed
    except ImportError:
        raise missing_extra("dask", "--scheduler") from None
    waiting = deque(blocks(sources, k))
    try:
        with distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False) as client:
            for _ in range(_MOST_RESTARTS):
                try:
                    yield from _stream(client, _Opaque(scorer), waiting, k)
                    return
                except (CancelledError, distributed.KilledWorker):
                    log.warning("The cluster lost every copy of the graph; sending it again")
    except (
        OSError,
        ValueError,
        ImportError,
        pickle.PickleError,
        distributed.exceptions.WorkerStartTimeoutError,
    ) as error:
        raise GraphsimError(
            f"The Dask cluster at {address} cannot be used ({error}). Check that its scheduler "
            "runs and that its workers have this version of graphsim."
        ) from error
    raise GraphsimError(
        f"The workers at {address} keep dying. Give them more memory and run this again."
    )


def _stream(client: Any, wrapped: _Opaque, waiting: deque[Array], k: int) -> Iterator[TopK]:
    """Yield each block's lists in order. A block leaves `waiting` once its lists have arrived."""
    client.wait_for_workers(1, timeout=WORKER_SECONDS)
    shared = client.scatter(wrapped, broadcast=True, hash=False)
    ahead = 2 * sum(client.nthreads().values())
    running: deque[Any] = deque()
    while waiting:
        for at in range(len(running), min(ahead, len(waiting))):
            running.append(
                client.submit(_score, shared, k, waiting[at], key=f"graphsim-{uuid.uuid4().hex}")
            )
        lists = running.popleft().result()
        waiting.popleft()
        yield lists
