"""Run Neo4j's command-line tool, which is a class among its jars."""

import os
import re
import subprocess
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from graphsim.server import config
from graphsim.server.process import ADMIN_TOOL, LocalServer

_SETTINGS = [("dbms.usage_report.enabled", "false"), ("db.tx_log.preallocate", "false")]


@contextmanager
def admin_tool(
    server: LocalServer,
    java: list[str],
    arguments: list[str],
    home: Path,
    settings: config.Settings | None = None,
    stdin: IO[bytes] | int = subprocess.DEVNULL,
    stderr: IO[bytes] | int = subprocess.STDOUT,
) -> Iterator["subprocess.Popen[Any]"]:
    """Run the tool on the databases in `home`. The server's staging folder must be reserved."""
    staging = server.staging
    conf = staging.home / "conf"
    conf.mkdir(exist_ok=True)
    (conf / "neo4j.conf").write_text(config.as_text(_SETTINGS + (settings or [])))
    with subprocess.Popen(
        [*java, staging.java_flag, ADMIN_TOOL, *arguments],
        cwd=staging.files,
        env=os.environ | {"NEO4J_HOME": str(home), "NEO4J_CONF": str(conf)},
        stdin=stdin,
        stdout=subprocess.PIPE,
        stderr=stderr,
    ) as tool:
        try:
            yield tool
        except BaseException:
            tool.kill()
            raise


def last_lines(output: Iterable[bytes]) -> str:
    """Return the end of the tool's output, without stack traces, progress and rows of dots."""
    lines = (line.decode(errors="replace").rstrip()[:400] for line in output)
    said = [line for line in lines if re.match(r"(?!Files: )([A-Za-z]|\d{4}-)", line)]
    return "\n".join(said[-4:])
