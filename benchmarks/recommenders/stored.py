"""Gowalla through Neo4j, with the commands that a user runs."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.common import (
    Inputs,
    command,
    in_turns,
    peak_memory,
    report,
    run_module,
    throw_away_server,
)
from benchmarks.homes import driver_for
from benchmarks.service import running_service
from graphsim.server import RunningServer
from graphsim.store.statements import statement

K = 20
TIMED_USERS = 500


def stored_recommendations(inputs: Inputs) -> None:
    from_edges(inputs.data("gowalla/train.csv.gz"), inputs.data("gowalla/test.csv.gz"))


def from_edges(training: Path, test: Path) -> None:
    wanted = pl.read_csv(test, infer_schema=False)
    users = wanted["user"].unique().sort().shuffle(0).head(TIMED_USERS).to_list()
    for top_k in (100, 10):
        with throw_away_server() as server:
            seconds, _, peak = command("load", "items", training)
            report("load items", seconds, peak)
            seconds, summary, peak = command("compute", "slim", "--top-k", top_k)
            phases = (f"{name} {spent:.0f} s" for name, spent in summary["seconds"].items())
            report(f"compute slim --top-k {top_k}", seconds, *phases, peak, summary["model"])
            _all_users(wanted)
            _single_users(server, users)


def _all_users(wanted: pl.DataFrame) -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "lists.parquet")
        arguments = "recommend", "--all-users", "--limit", K, "--output", file
        timing = in_turns({"all": lambda: run_module("graphsim", *arguments)})["all"]
        recall, ndcg = _quality(pl.read_parquet(file), wanted)
    peak = peak_memory(timing.outcome[-1])
    figures = f"Recall@{K} {recall:.4f}", f"NDCG@{K} {ndcg:.4f}"
    report("recommend --all-users", timing.median, timing.range, peak, *figures)


def _quality(lists: pl.DataFrame, wanted: pl.DataFrame) -> tuple[float, float]:
    """Judge the written file without `evaluate`, so that each is a check on the other."""
    gains = 1 / np.log2(np.arange(K) + 2)
    found = wanted.join(lists.rename({"key": "item"}), on=["user", "item"], how="left")
    users = found.group_by("user").agg(
        wanted=pl.len(), hits=pl.col("rank").count(), gain=(1 / (pl.col("rank") + 1).log(2)).sum()
    )
    ideal = gains.cumsum()[users["wanted"].clip(upper_bound=K).to_numpy() - 1]
    return (users["hits"] / users["wanted"]).mean(), (users["gain"] / ideal).mean()


def _single_users(server: RunningServer, users: list[str]) -> None:
    asked = {"graph": "default", "measure": "slim", "limit": K, "options": {}}
    with driver_for(server) as driver, driver.session() as session:

        def in_cypher(user: str) -> None:
            session.run(*statement("queries/recommend_for_user", user=user, **asked)).values()

        _report_latency("recommend_for_user.cypher", in_cypher, users)
    with running_service() as service:
        _report_latency(
            "GET /recommend", lambda user: service.get("recommend", user=user, limit=K), users
        )


def _report_latency(what: str, ask: Callable[[str], object], users: list[str]) -> None:
    """A first round, which is not timed, warms the server up."""
    times = []
    for user in users * 2:
        start = time.perf_counter()
        ask(user)
        times.append(time.perf_counter() - start)
    median, p99 = np.percentile(times[len(users) :], [50, 99]) * 1000
    print(f"{what}, {len(users)} users: median {median:.1f} ms, p99 {p99:.1f} ms", flush=True)
