"""This module serves the worker's Prometheus metrics and its health check."""

import socket
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from socketserver import ThreadingMixIn
from typing import NamedTuple
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer
from wsgiref.types import StartResponse, WSGIEnvironment

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, make_wsgi_app
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.process_collector import ProcessCollector
from prometheus_client.registry import Collector

from graphsim.errors import UsageError
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.changes import RunRecord
from graphsim.store.holds import HELD, REFUSED, HoldRecord, by_file
from graphsim.summaries import JobReport

_JOB_SECONDS = (1, 3, 10, 30, 100, 300, 1000, 3000)


class GraphState(NamedTuple):
    graph: GraphRecord
    results: list[ResultRecord]
    latest_runs: list[RunRecord]
    holds: list[HoldRecord]


class Metrics(Collector):
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        self.has_database = False
        self._graphs: list[GraphState] = []
        job = ["graph", "task", "result"]  # Prometheus has its own label called job
        self._seconds = Histogram(
            "graphsim_job_seconds", "Time of jobs.", job, buckets=_JOB_SECONDS, registry=registry
        )
        self._failures = Counter("graphsim_job_failures", "Failed jobs.", job, registry=registry)
        self._edges = Counter("graphsim_edges_written", "Edges written.", job, registry=registry)
        self._changed = Counter(
            "graphsim_lists_changed", "Lists whose members changed.", job, registry=registry
        )
        self._cached = Gauge("graphsim_cache_bytes", "Graphs and lists held.", registry=registry)
        up = Gauge("graphsim_database_up", "1 if Neo4j last answered.", registry=registry)
        up.set_function(lambda: self.has_database)
        ProcessCollector(registry=registry)
        registry.register(self)

    def observe(self, graphs: list[GraphState], cached: int) -> None:
        self._graphs, self.has_database = graphs, True
        self._cached.set(cached)
        for graph, results, *_ in graphs:  # a counter must be seen at 0 for a first rise to count
            for task in ("prepare", "load", "expire"):
                self._failures.labels(graph.graph, task, "")
            for result in results:
                self._failures.labels(graph.graph, "refresh", result.name)
                self._changed.labels(graph.graph, "refresh", result.name)

    def count(self, report: JobReport) -> None:
        task, _, subject = report.job.partition(" ")
        labels = report.graph, task, subject if task == "refresh" else ""
        if report.error:
            self._failures.labels(*labels).inc()
            return
        self._seconds.labels(*labels).observe(report.seconds)
        if report.result:
            self._edges.labels(*labels).inc(report.result.edges_written)
            self._changed.labels(*labels).inc(report.result.lists_changed or 0)
        elif change := report.load or report.unload:
            self._edges.labels(*labels).inc(change.edges)

    def collect(self) -> Iterable[GaugeMetricFamily]:
        """Compute the gauges for one scrape, so that ages go on rising while a job runs."""
        of_graph = partial(GaugeMetricFamily, labels=["graph"])
        of_result = partial(GaugeMetricFamily, labels=["graph", "result", "side"])
        of_state = partial(GaugeMetricFamily, labels=["graph", "state"])
        graph_age = of_graph("graphsim_graph_age_seconds", "Since its edges last changed.")
        age = of_result("graphsim_result_age_seconds", "Since it was computed or refreshed.")
        stale = of_result("graphsim_result_stale", "1 if its graph has changed since.")
        lists = of_result("graphsim_changed_lists_ratio", "Share that its last run changed.")
        traffic = of_result("graphsim_changed_traffic_ratio", "Share of traffic on those lists.")
        held = of_state("graphsim_held_files", "Watched files with rows not loaded.")

        now = time.time()
        for graph, results, latest_runs, holds in self._graphs:
            graph_age.add_metric([graph.graph], now - graph.changed_at)
            for result in results:
                labels = [graph.graph, result.name, result.side]
                stale.add_metric(labels, result.is_stale(graph))
                if result.computed_at:
                    age.add_metric(labels, now - result.computed_at)
            for run in latest_runs:
                lists.add_metric([run.graph, run.name, run.side], run.share_of_lists)
                traffic.add_metric([run.graph, run.name, run.side], run.share_of_traffic)
            states = [state for _, state in by_file(holds)]
            for state in (HELD, REFUSED):
                held.add_metric([graph.graph, state], states.count(state))
        return graph_age, age, stale, lists, traffic, held


class _Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True

    def handle_error(self, *failed_request: object) -> None:
        """Log nothing, so that a scraper that hangs up leaves no traceback."""


class _Server6(_Server):
    address_family = socket.AF_INET6


class _QuietHandler(WSGIRequestHandler):
    timeout = 30

    def log_message(self, format: str, *arguments: object) -> None:
        """Log nothing, since the worker's log is only for its jobs."""


@contextmanager
def serving(metrics: Metrics, host: str, port: int) -> Iterator[None]:
    """Serve /metrics and /health on a thread. prometheus_client's own server has no /health."""
    exposition = make_wsgi_app(metrics.registry)

    def answer(request: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        if request["PATH_INFO"] == "/metrics":
            page: Iterable[bytes] = exposition(request, respond)
            return page
        if request["PATH_INFO"] not in ("/health", "/healthz"):
            status, text = "404 Not Found", "Try /metrics or /health."
        elif metrics.has_database:
            status, text = "200 OK", "ok"
        else:
            status, text = "503 Service Unavailable", "Waiting for Neo4j."
        respond(status, [("Content-Type", "text/plain")])
        return [f"{text}\n".encode()]

    try:
        server = (_Server6 if ":" in host else _Server)((host, port), _QuietHandler)
    except (OSError, UnicodeError) as error:
        raise UsageError(
            f"Cannot serve metrics on {host}, port {port} ({error}). Choose another "
            "--metrics-port or --metrics-host."
        ) from error
    server.set_app(answer)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield
    finally:
        server.shutdown()
        server.server_close()
