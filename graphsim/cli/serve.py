"""`graphsim serve` answers over HTTP until it is stopped."""

from contextlib import suppress
from typing import Any

from graphsim.cli.options import with_flags
from graphsim.client import Client
from graphsim.service.options import ServeOptions


@with_flags(ServeOptions)
def serve(client: Client, graph: str | None = None, **options: Any) -> None:
    """Answer similar, suggest and recommend over HTTP, from memory.

    It only reads, follows refreshes and decisions, and goes on answering while Neo4j restarts.
    If GRAPHSIM_TOKEN is set, requests must send it as a bearer token.
    """
    from graphsim.jobs.worker.events import log_event

    with suppress(KeyboardInterrupt), client.serve(all_graphs=graph is None, **options) as service:
        log_event("started", address=service.address)
        service.wait()
    log_event("stopped")
