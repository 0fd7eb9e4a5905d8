"""This module defines the service's routes, and who may use them."""

import ipaddress
import secrets
from typing import Annotated, Any

from fastapi import APIRouter, Depends, FastAPI, Query, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, PlainTextResponse, Response
from fastapi.security import HTTPBearer
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp

import graphsim
from graphsim.errors import (
    GraphsimError,
    NotFoundError,
    TooLargeError,
    UsageError,
    describe,
)
from graphsim.service import schemas
from graphsim.service.answers import Answers
from graphsim.service.follower import Follower
from graphsim.service.metrics import Metrics
from graphsim.summaries import Recommendation, Similar

_MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "spreadsheet": "text/csv",
    "parquet": "application/vnd.apache.parquet",
}
_PROBLEMS: dict[int | str, dict[str, Any]] = {
    "4XX": {
        "model": schemas.Problem,
        "description": "400: a parameter is wrong or past its limit. 401: the token is missing or "
        "wrong. 404: the graph, result or key does not exist.",
    },
    503: {"model": schemas.Problem, "description": "The graph has not been read yet."},
}


class Guard(HTTPBearer):
    """As a dependency of a route, it refuses callers who may not read."""

    def __init__(self, token: str | None, is_loopback: bool) -> None:
        super().__init__(scheme_name="token", description="GRAPHSIM_TOKEN, if that is set.")
        self._token, self._is_loopback = token, is_loopback

    async def __call__(self, request: HTTPConnection) -> None:
        if refusal := self.refusal(request):
            raise refusal

    def refusal(self, request: HTTPConnection) -> HTTPException | None:
        if self._token:
            scheme, _, given = request.headers.get("Authorization", "").partition(" ")
            is_right = secrets.compare_digest(given.strip().encode(), self._token.encode())
            if not (is_right and scheme.lower() == "bearer"):
                advice = "Send the service's GRAPHSIM_TOKEN as 'Authorization: Bearer TOKEN'."
                return HTTPException(401, advice, {"WWW-Authenticate": "Bearer"})
        elif self._is_loopback and not _names_this_machine(request.headers.get("Host", "")):
            # Another name may be a web site that points here, to read through a visitor's browser.
            return HTTPException(403, "Ask 127.0.0.1 or localhost, or set GRAPHSIM_TOKEN.")
        return None


def _names_this_machine(host: str) -> bool:
    name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
    try:
        return name.lower() in ("", "localhost") or ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False


def application(follower: Follower, graph: str, token: str | None, is_loopback: bool) -> ASGIApp:
    app = FastAPI(
        title="graphsim",
        version=graphsim.__version__,
        summary="Query rewrites, boosts, related papers and recommendations. It only reads.",
        docs_url=None,  # these pages would load scripts from other servers
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    guard, metrics = Guard(token, is_loopback), Metrics(follower)
    guarded = APIRouter(dependencies=[Depends(guard)], responses=_PROBLEMS)
    _add_questions(guarded, follower, graph)

    @guarded.get("/metrics", name="metrics", response_class=PlainTextResponse)
    def prometheus() -> Response:
        """Prometheus metrics."""
        return Response(generate_latest(metrics.registry), media_type=CONTENT_TYPE_LATEST)

    @app.get("/health", responses={503: {"model": schemas.Health}})
    async def health(request: Request, response: Response) -> schemas.Health:
        """The status is 200 once the service can answer, also while Neo4j is down."""
        found = _health(follower, with_graphs=not guard.refusal(request))
        response.status_code = 200 if found.ready else 503
        return found

    app.include_router(guarded)
    for kind in (GraphsimError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _report)
    return metrics.counting(app)


def _add_questions(routes: APIRouter, follower: Follower, usual_graph: str) -> None:
    def answers(asked: schemas.Question) -> Answers:
        return follower.answers(usual_graph if asked.graph is None else asked.graph)

    @routes.get("/similar", response_model=list[Similar])
    def similar(asked: Annotated[schemas.SimilarQuestion, Query()]) -> Response:
        """A node's stored list."""
        return _json(answers(asked).similar(asked.key, asked.measure, asked.side, asked.limit))

    @routes.get("/suggest", response_model=list[Similar])
    def suggest(asked: Annotated[schemas.SuggestQuestion, Query()]) -> Response:  # type: ignore[valid-type]
        """Queries or results for any text, also one that the log never saw."""
        question: schemas.TextQuestion = asked
        measure = question.chosen_measure()
        return _json(answers(question).suggest(question.text, measure, question.limit))

    @routes.get("/recommend", response_model=list[Recommendation])
    def recommend(asked: Annotated[schemas.RecommendQuestion, Query()]) -> Response:
        """Items for a basket, a stored user or all users. Only `fallback` adds `popular`."""
        if not asked.all_users:
            return _json(answers(asked).recommend(asked.request()))
        table = answers(asked).recommend_all(asked.request(), asked.format)
        return Response(table, media_type=_MEDIA_TYPES[asked.format])


def _json(entries: list[Similar]) -> Response:
    return JSONResponse([vars(entry) for entry in entries])


def _health(follower: Follower, with_graphs: bool) -> schemas.Health:
    graphs = {
        name: schemas.GraphHealth(
            ready=one.copy is not None, seconds_behind=round(one.seconds_behind, 3), error=one.error
        )
        for name, one in follower.graphs.items()
    }
    lacks_one = any(graph.error and not graph.ready for graph in graphs.values())
    return schemas.Health(
        ready=follower.has_read_all and not lacks_one,
        database=follower.has_database,
        graphs=graphs if with_graphs else {},
    )


async def _report(request: Request, error: Exception) -> Response:
    headers = None
    match error:
        case RequestValidationError():
            status, text = 400, " ".join(map(_complaint, error.errors()[:3]))
        case HTTPException(status_code=404 | 405):
            status, text = error.status_code, "Send GET to /similar, /suggest or /recommend."
        case HTTPException():
            status, text, headers = error.status_code, error.detail, error.headers
        case UsageError() | TooLargeError():
            status, text = 400, str(error)  # which names parameters, and not flags
        case NotFoundError():
            status, text = 404, error.message
        case _:
            status, text = 503 if isinstance(error, GraphsimError) else 500, describe(error)
    return JSONResponse({"error": text}, status, headers)


def _complaint(error: dict[str, Any]) -> str:
    name = str(error["loc"][1])[:100]
    if error["type"] == "extra_forbidden":
        return f"There is no parameter {name!r}. /openapi.json lists them."
    if error["type"] == "missing":
        return f"The parameter `{name}` is missing."
    return f"`{name}`: {error['msg']}."
