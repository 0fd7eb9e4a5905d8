"""Fill a folder with import files for a server of the user's own."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from graphsim.errors import UsageError
from graphsim.jobs.build.contents import Contents
from graphsim.store.import_files import import_script


def check_empty(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UsageError(f"{folder} is not an empty folder. Give --output a new one.")


@contextmanager
def filling(folder: Path) -> Iterator[None]:
    """Create the folder, and empty it again if the block fails."""
    folder.mkdir(parents=True, exist_ok=True)
    check_empty(folder)
    try:
        yield
    except BaseException:
        for file in folder.glob("[0-9][0-9]-*.csv"):
            file.unlink()
        raise


def write_scripts(folder: Path, contents: Contents) -> str:
    """Return the command to run. The scripts come last, so a folder that has them is complete."""
    (folder / "schema.cypher").write_text(contents.schema_script, encoding="utf-8")
    script = folder / "import.sh"
    script.write_text(import_script(contents.import_arguments), encoding="utf-8", newline="\n")
    return shlex.join(["sh", str(script)])
