"""This package serves one web page on loopback, to decide on rewrites or to browse other lists."""

import secrets
import socket
import threading
import time
from collections.abc import Callable
from typing import Self

from graphsim.errors import UsageError, missing_extra
from graphsim.store.database import Database

__all__ = ["ReviewPage"]

HOST = "127.0.0.1"


class ReviewPage:
    """`Client.review` makes it. Whoever has its `link` may read the graph and decide on it."""

    def __init__(
        self,
        connect: Callable[[], Database],
        graph: str,
        measure: str | None,
        side: str | None,
        port: int,
    ) -> None:
        try:
            from graphsim.review import web
        except ModuleNotFoundError as error:
            if error.name not in ("flask", "werkzeug"):
                raise
            raise missing_extra("review", "The review page") from error
        from graphsim.review.backend import ReviewBackend

        with _listening(port) as listener:  # first, since the rest is slow
            token = secrets.token_urlsafe(24)
            self._server = web.server_for(
                ReviewBackend(connect(), graph, measure, side), listener, token
            )
            self.link = f"http://{HOST}:{listener.getsockname()[1]}/{token}/"
        self._thread = threading.Thread(target=self._server.serve_forever, daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def wait(self) -> None:
        """Wait until the page is closed, or the process is interrupted."""
        while self._thread.is_alive():
            time.sleep(0.2)  # Polars makes a wait without end deaf to Ctrl-C

    def close(self) -> None:
        """Stop serving. Leaving a `with` block does so too."""
        self._server.shutdown()
        self._thread.join()


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        raise UsageError(
            f"Cannot serve on port {port}: it is in use, or not yours to take. Choose another "
            "--port, or leave it out."
        ) from error
