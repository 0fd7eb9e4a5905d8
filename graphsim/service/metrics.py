"""These are the service's Prometheus metrics."""

import time
from collections.abc import Iterable

from prometheus_client import CollectorRegistry, Counter, Histogram
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.process_collector import ProcessCollector
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from graphsim.service.follower import Follower

_COUNTED = ("/similar", "/suggest", "/recommend")
_SECONDS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.3, 1, 3)


class Metrics(Collector):
    def __init__(self, follower: Follower) -> None:
        self._follower, self.registry = follower, CollectorRegistry()
        self._requests = Counter(
            "graphsim_requests", "Requests.", ["path", "status"], registry=self.registry
        )
        self._seconds = Histogram(
            "graphsim_request_seconds",
            "Time of requests.",
            ["path"],
            buckets=_SECONDS,
            registry=self.registry,
        )
        ProcessCollector(registry=self.registry)
        self.registry.register(self)

    def collect(self) -> Iterable[GaugeMetricFamily]:
        has_database = self._follower.has_database
        yield GaugeMetricFamily("graphsim_database_up", "1 if Neo4j last answered.", has_database)
        behind = GaugeMetricFamily(
            "graphsim_copy_behind_seconds", "Since a change began to wait.", labels=["graph"]
        )
        for graph, followed in self._follower.graphs.items():
            behind.add_metric([graph], followed.seconds_behind)
        yield behind

    def counting(self, app: ASGIApp) -> ASGIApp:
        async def counted(scope: Scope, receive: Receive, send: Send) -> None:
            path, start = scope.get("path"), time.perf_counter()

            async def observe(message: Message) -> None:
                if message["type"] == "http.response.start":
                    self._requests.labels(path, message["status"]).inc()
                    self._seconds.labels(path).observe(time.perf_counter() - start)
                await send(message)

            await app(scope, receive, observe if path in _COUNTED else send)

        return counted
