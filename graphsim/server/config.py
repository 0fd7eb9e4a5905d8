"""The local server's neo4j.conf and JVM flags."""

from graphsim import machine
from graphsim.machine import GIB, MIB
from graphsim.server.releases import Release


def neo4j_conf(release: Release, port: int) -> str:
    page_cache = machine.size_from_environment("GRAPHSIM_PAGECACHE", machine.total_memory() // 5)
    settings = {
        "dbms.usage_report.enabled": "false",
        "server.default_listen_address": "127.0.0.1",
        "server.bolt.listen_address": f"127.0.0.1:{port}",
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
        **release.settings,
    }
    lines = (f"{name}={value}\n" for name, value in settings.items())
    return (
        "# graphsim writes this file anew at every start. Add settings in extra.conf.\n"
        + "".join(lines)
    )


def jvm_flags() -> list[str]:
    default_heap = min(max(machine.total_memory() // 8, 512 * MIB), 8 * GIB)
    heap = machine.size_from_environment("GRAPHSIM_HEAP", default_heap)
    opened = ("java.nio", "java.io", "sun.nio.ch")
    return [
        f"-Xmx{heap // MIB}m",
        "-XX:+UseParallelGC",
        "-XX:+ExitOnOutOfMemoryError",
        "-Dfile.encoding=UTF-8",
        "-Djava.net.preferIPv4Stack=true",
        *(f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in opened),
    ]
