"""This module defines the page's routes, and who may use them."""

import secrets
import socket
from typing import Any
from urllib.parse import urlsplit

from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from graphsim.domain.decisions import BLOCK, PIN
from graphsim.errors import DatabaseError, GraphsimError, describe
from graphsim.review.backend import ReviewBackend

_LOOPBACK = ("127.0.0.1", "localhost")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class _QuietHandler(WSGIRequestHandler):
    def log(self, type: str, message: str, *args: Any) -> None:
        """Log nothing, since a line for each request would hold the token."""


def server_for(backend: ReviewBackend, listener: socket.socket, token: str) -> BaseWSGIServer:
    app = Flask(__name__, static_url_path=f"/{token}/static")
    app.config["MAX_CONTENT_LENGTH"] = 2**20
    _guard(app, token)
    _route(app, backend, f"/{token}")
    host, port = listener.getsockname()
    return make_server(
        host, port, app, threaded=True, request_handler=_QuietHandler, fd=listener.fileno()
    )


def _guard(app: Flask, token: str) -> None:
    @app.before_request
    def admit() -> None:
        # Any port, so that an SSH tunnel works. Another name may be a site that points here.
        if urlsplit(request.host_url).hostname not in _LOOPBACK:
            abort(403, "Open the page as 127.0.0.1 or localhost.")
        is_foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        is_link = request.method == "GET" and request.endpoint == "page"
        if request.origin not in (None, request.host_url.rstrip("/")) or (
            is_foreign and not is_link
        ):
            abort(403, "Requests from other origins are refused.")
        if not secrets.compare_digest(request.path.split("/")[1].encode(), token.encode()):
            abort(403, "Open the link that 'graphsim review' printed; each start has a new one.")

    @app.after_request
    def restrict(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(Exception)
    def report(error: Exception) -> Response:
        if isinstance(error, HTTPException):
            return Response(error.description, error.code, mimetype="text/plain")
        is_users = isinstance(error, GraphsimError) and not isinstance(error, DatabaseError)
        return Response(describe(error), 400 if is_users else 503, mimetype="text/plain")


def _route(app: Flask, backend: ReviewBackend, base: str) -> None:
    @app.get(f"{base}/")
    def page() -> Response:
        return app.send_static_file("page.html")

    @app.get(f"{base}/about")
    def about() -> Response:
        return jsonify(backend.about())

    @app.get(f"{base}/change")
    def change() -> Response:
        return jsonify(backend.last_change())

    @app.get(f"{base}/rows/<any(queue, search, decided):view>")
    def rows(view: str) -> Response:
        start = max(request.args.get("start", 0, type=int), 0)
        if view == "search":
            return jsonify(backend.search(request.args.get("text", ""), start))
        return jsonify(backend.queue(start) if view == "queue" else backend.decided(start))

    @app.post(f"{base}/pair")
    def pair() -> Response:
        return jsonify(backend.pair(_text("source"), _text("target")))

    @app.post(f"{base}/<any({BLOCK}, {PIN}, undo):action>")
    def decide(action: str) -> Response:
        source = _text("source") if action == PIN or _body().get("source") is not None else None
        source, target = backend.decide(action, source, _text("target"))
        return jsonify(source=source, target=target)


def _body() -> dict[str, Any]:
    body = request.get_json()
    return body if isinstance(body, dict) else abort(400, "Send a JSON object.")


def _text(name: str) -> str:
    value = _body().get(name)
    return value if isinstance(value, str) else abort(400, f"Send the {name} as text.")
