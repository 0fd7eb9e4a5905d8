"""Run Neo4j's offline importer on the staged files."""

import os
import re
import subprocess
from collections import deque

from graphsim import machine, progress
from graphsim.errors import DatabaseError
from graphsim.server.process import ADMIN_TOOL, LocalServer

_STAGES = 4
_SETTINGS = "dbms.usage_report.enabled=false\ndb.tx_log.preallocate=false\n"


def run_importer(server: LocalServer, java: list[str], arguments: list[str]) -> None:
    """It writes below the staging folder alone, so the server may be running."""
    staging = server.staging
    conf = staging.home / "conf"
    conf.mkdir()
    (conf / "neo4j.conf").write_text(_SETTINGS)
    limits = [
        f"--threads={machine.threads()}",
        f"--max-off-heap-memory={machine.total_memory() // 3}",
    ]
    tool = [ADMIN_TOOL, "database", "import", "full", "neo4j", staging.report_flag]
    last_words: deque[str] = deque(maxlen=4)
    with (
        progress.step("Importing, in stages", _STAGES) as advance,
        subprocess.Popen(
            [*java, *tool, *limits, *arguments],
            cwd=staging.files,
            env=os.environ | {"NEO4J_HOME": str(staging.home), "NEO4J_CONF": str(conf)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        ) as importer,
    ):
        try:
            for line in importer.stdout or ():
                advance(" COMPLETED in " in line)
                if re.match(r"[A-Za-z]", line):  # neither a stack trace nor a row of dots
                    last_words.append(line.strip()[:400])
        except BaseException:
            importer.kill()
            raise
    if importer.returncode:
        raise DatabaseError(
            f"Neo4j's importer ended with status {importer.returncode}, and nothing was stored. "
            "Check the free disk and memory, or pass --no-offline. Its last words:\n"
            + "\n".join(last_words)
        )
