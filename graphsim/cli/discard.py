"""graphsim discard."""

from typing import Annotated

import typer

from graphsim.cli.options import Format
from graphsim.cli.printing import print_json, print_rows
from graphsim.client import Client


def discard(
    client: Client,
    files: Annotated[list[str], typer.Argument(help="Held files, as 'status' lists them.")],
    format: Format = "table",
) -> None:
    """Reject the rows that the worker holds in some files. The files are not changed."""
    discarded = client.discard(*files)
    if format == "json":
        print_json(discarded)
    else:
        rows = [{"discarded": one.file, "rows": one.rows, "why": one.reason} for one in discarded]
        print_rows(rows, format, ("discarded", "rows", "why"))
