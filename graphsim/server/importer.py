"""Run Neo4j's offline importer on the staged files."""

from graphsim.errors import DatabaseError
from graphsim.runtime import machine, progress
from graphsim.server.admin import admin_tool, last_lines
from graphsim.server.process import LocalServer

_STAGES = 4


def run_importer(server: LocalServer, java: list[str], arguments: list[str]) -> None:
    """Import into the staging folder. Nothing else is written, so the server may be running."""
    home = server.staging.home
    command = [
        *("database", "import", "full", "neo4j"),
        f"--report-file={home / 'import.report'}",
        f"--threads={machine.threads()}",
        f"--max-off-heap-memory={machine.total_memory() // 3}",
        *arguments,
    ]
    output = []
    with (
        progress.step("Importing, in stages", _STAGES) as advance,
        admin_tool(server, java, command, home) as importer,
    ):
        for line in importer.stdout or ():
            advance(b" COMPLETED in " in line)
            output.append(line)
    if importer.returncode:
        raise DatabaseError(
            f"Neo4j's importer ended with status {importer.returncode}, and nothing was stored. "
            "Check the free disk and memory, or pass --no-offline. Its last words:\n"
            + last_lines(output)
        )
