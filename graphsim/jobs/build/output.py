"""A folder of import files for a server of the user's own."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from graphsim.errors import UsageError
from graphsim.jobs.build.contents import Contents

_SCRIPT = """#!/bin/sh
# Usage: sh import.sh [DATABASE]
# Run it as Neo4j's user, before the server's first start. It refuses a database that exists.
# Then start the server and run schema.cypher, or any graphsim command.
cd "$(dirname "$0")" || exit
exec neo4j-admin database import full "${{1:-neo4j}}" \\
  {arguments}
"""


def check_empty(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UsageError(f"{folder} is not an empty folder. Give --output a new one.")


@contextmanager
def filling(folder: Path) -> Iterator[None]:
    """A failure leaves the folder empty."""
    folder.mkdir(parents=True, exist_ok=True)
    check_empty(folder)
    try:
        yield
    except BaseException:
        for file in folder.glob("[0-9][0-9]-*.csv"):
            file.unlink()
        raise


def write_scripts(folder: Path, contents: Contents) -> str:
    """They come last, so a folder that has them is whole. Returns the command to run."""
    (folder / "schema.cypher").write_text(contents.schema_script, encoding="utf-8")
    arguments = " \\\n  ".join(map(shlex.quote, contents.import_arguments))
    script = folder / "import.sh"
    script.write_text(_SCRIPT.format(arguments=arguments))
    return shlex.join(["sh", str(script)])
