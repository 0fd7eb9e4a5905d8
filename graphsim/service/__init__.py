"""This package answers `similar`, `suggest` and `recommend` over HTTP, from memory."""

from __future__ import annotations

import ipaddress
import logging
import os
import socket
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Self

from graphsim.errors import GraphsimError, UsageError, missing_extra

if TYPE_CHECKING:
    from graphsim.service.options import ServeOptions
    from graphsim.store.database import Database

__all__ = ["Service"]

log = logging.getLogger(__name__)

_SECONDS_TO_FINISH = 5


class Service:
    """`Client.serve` makes it. It answers at `address` until it is closed."""

    def __init__(
        self, connect: Callable[[], Database], graph: str, all_graphs: bool, options: ServeOptions
    ) -> None:
        try:
            import uvicorn

            from graphsim.service.web import application
        except ModuleNotFoundError as error:
            if error.name not in ("fastapi", "uvicorn", "pydantic", "starlette"):
                raise
            raise missing_extra("serve", "The HTTP service") from error
        from graphsim.service.follower import Follower

        token = _token()
        self._follower = Follower(connect, None if all_graphs else graph, options.interval)
        listener = _listening(options.host, options.port)
        host, port = listener.getsockname()[:2]
        self.address = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        is_loopback = ipaddress.ip_address(host).is_loopback
        if not (is_loopback or token):
            log.warning("Anyone who can reach %s may read. Set GRAPHSIM_TOKEN", self.address)
        try:
            self._follower.start()
        except BaseException:
            listener.close()
            raise
        settings = uvicorn.Config(
            application(self._follower, graph, token, is_loopback),
            access_log=False,  # it would hold what people typed
            log_config=None,
            log_level="error",
            lifespan="off",
            ws="none",
            server_header=False,
            timeout_graceful_shutdown=_SECONDS_TO_FINISH,
        )
        self._server = uvicorn.Server(settings)
        self._thread = threading.Thread(target=self._server.run, args=([listener],), daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def wait_until_ready(self) -> None:
        """Wait until the graphs have been read. Before that, requests get the status 503."""
        while self._thread.is_alive() and not self._follower.has_read_all:
            time.sleep(0.02)

    def wait(self) -> None:
        """Wait until the service is closed, or the process is interrupted."""
        while self._thread.is_alive():
            time.sleep(0.2)  # Polars makes a wait without end deaf to Ctrl-C
        if not self._server.should_exit:
            raise GraphsimError("The HTTP server has stopped by itself. Start it again.")

    def close(self) -> None:
        """Finish the requests in progress, and stop. Leaving a `with` block does so too."""
        self._server.should_exit = True
        self._thread.join()
        self._follower.stop(_SECONDS_TO_FINISH)


def _token() -> str | None:
    token = os.environ.get("GRAPHSIM_TOKEN") or None
    if token and not (token.isascii() and token.isprintable() and " " not in token):
        raise UsageError(
            "GRAPHSIM_TOKEN cannot be sent in a header. Use ASCII letters, digits and "
            "punctuation, with no space or line break."
        )
    return token


def _listening(host: str, port: int) -> socket.socket:
    if not host.strip():
        raise UsageError("--host is empty. Give an address, such as 127.0.0.1.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError, UnicodeError) as error:
        raise UsageError(
            f"Cannot serve on {host!r}, port {port}: the port is in use, or the address is not "
            "this machine's. Choose another --port or --host."
        ) from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or answers can wait 40 ms
    return listener
