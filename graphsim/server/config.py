"""This module makes the local server's neo4j.conf and JVM flags."""

import re
from pathlib import Path

from graphsim.errors import UsageError
from graphsim.runtime import machine
from graphsim.runtime.machine import GIB, MIB
from graphsim.server.releases import Release

Settings = list[tuple[str, str]]
"""Pairs of name and value. A name may come more than once."""

_LOOPBACK = r"(127\.0\.0\.1|localhost)?(:\d+)?"
_BOLT = "server.bolt.listen_address"
_STORAGE = (
    "server.directories.data",
    "server.directories.transaction.logs.root",
    "initial.dbms.default_database",
    "db.format",
)


def extra_settings(path: Path) -> Settings:
    """Read the user's overrides. Refuse any that would expose the server or report its usage."""
    settings = []
    text = path.read_text(encoding="utf-8-sig") if path.exists() else ""
    for number, line in enumerate(map(str.strip, text.splitlines()), start=1):
        if not line or line.startswith("#"):
            continue
        name, equals, value = map(str.strip, line.partition("="))
        if not equals:
            raise UsageError(f"{path}, line {number}: write a setting as name=value.")
        listens_widely = name.endswith("listen_address") and not re.fullmatch(_LOOPBACK, value)
        reports = name.endswith(("usage_report.enabled", "telemetry.enabled")) and value != "false"
        if listens_widely or reports:
            raise UsageError(
                f"{path}, line {number}: the local server stays on 127.0.0.1 and reports nothing, "
                f"so remove {name}. For anything else, run your own Neo4j and set NEO4J_URI."
            )
        settings.append((name, value))
    return settings


def chosen_port(extra: Settings) -> int | None:
    port = dict(extra).get(_BOLT, "").partition(":")[2]
    return int(port) if port else None


def storage_settings(extra: Settings) -> Settings:
    """Return the user's settings that change where or how the database is stored."""
    return [(name, value) for name, value in extra if name in _STORAGE]


def as_text(settings: Settings) -> str:
    return "".join(f"{name}={value}\n" for name, value in settings)


def neo4j_conf(release: Release, port: int, extra: Settings) -> str:
    # The system caches the store's files too, and gives that memory back when a job needs it.
    usual_cache = min(machine.total_memory() // 5, GIB)
    page_cache = machine.size_from_environment("GRAPHSIM_PAGECACHE", usual_cache)
    settings = {
        "dbms.usage_report.enabled": "false",
        "server.default_listen_address": "127.0.0.1",
        _BOLT: f"127.0.0.1:{port}",
        "server.bolt.advertised_address": f"127.0.0.1:{port}",
        "server.bolt.telemetry.enabled": "false",
        "server.http.enabled": "false",
        "server.https.enabled": "false",
        "server.memory.pagecache.size": f"{page_cache // MIB}m",
        # Transaction logs are pruned only at checkpoints, and a crash replays them from the last.
        "db.tx_log.preallocate": "false",
        "db.tx_log.rotation.size": "128m",
        "db.tx_log.rotation.retention_policy": "256m size",
        "db.checkpoint.interval.time": "1m",
        # Otherwise every stop idles for 10 seconds after the databases have closed.
        "internal.dbms.bolt.netty_server_shutdown_quiet_period": "0",
        **release.settings,
    }
    # Neo4j refuses a name that is set twice. The address is graphsim's, with the user's port.
    own = [(name, value) for name, value in extra if name != _BOLT]
    kept = [(name, value) for name, value in settings.items() if name not in dict(own)]
    return (
        "# graphsim writes this file anew at every start. Change settings in extra.conf.\n"
        + as_text(kept + own)
    )


def jvm_flags(extra: Settings) -> list[str]:
    """Return Java's flags. As in Neo4j's own launcher, the settings can set the heap and more."""
    default_heap = min(max(machine.total_memory() // 8, 512 * MIB), 8 * GIB)
    heap = machine.size_from_environment("GRAPHSIM_HEAP", default_heap)
    if chosen := dict(extra).get("server.memory.heap.max_size"):
        heap = machine.parsed_size("server.memory.heap.max_size", chosen)
    opened = ("java.nio", "java.io", "sun.nio.ch")
    return [
        f"-Xmx{heap // MIB}m",
        "-XX:+UseParallelGC",
        "-XX:+ExitOnOutOfMemoryError",
        "-Dfile.encoding=UTF-8",
        "-Djava.net.preferIPv4Stack=true",
        *(f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in opened),
        *(value for name, value in extra if name == "server.jvm.additional"),
    ]
