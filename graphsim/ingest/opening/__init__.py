"""Arguments to files of bytes, through folders, pipes, archives and compression."""

import logging
import os
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path

from graphsim.errors import InputError, UsageError
from graphsim.ingest.opening.archives import members
from graphsim.ingest.opening.files import InputFile, is_data, some_of

log = logging.getLogger(__name__)


def find_files(
    arguments: Iterable[str | os.PathLike[str]], scratch: Path, member: str | None = None
) -> list[InputFile]:
    """Files, "-" for standard input, and the files in folders and archives."""
    found: list[InputFile] = []
    for argument in map(str, arguments):
        for file in _named_by(argument, scratch / f"piped-{len(found)}"):
            found += members(file, scratch, member) if file.is_archive else [file]
    if not found:
        raise UsageError("Name at least one file or folder, or - for standard input.")
    return found


def _named_by(argument: str, copy: Path) -> list[InputFile]:
    if not argument:  # it would mean the working folder
        raise UsageError("A file name is empty. Give a file or folder, or - for standard input.")
    path = Path(argument).expanduser()
    if argument != "-" and not path.exists():
        raise InputError(f"There is no file or folder {argument}. Check the path.")
    if argument != "-" and path.is_dir():
        return _in_folder(argument, path)
    if argument != "-" and path.is_file():
        return [InputFile(argument, path)]
    with copy.open("wb") as file:  # a pipe can be read only once
        shutil.copyfileobj(sys.stdin.buffer if argument == "-" else path.open("rb"), file)
    return [InputFile("standard input" if argument == "-" else argument, copy)]


def _in_folder(argument: str, folder: Path) -> list[InputFile]:
    names = [f.relative_to(folder).as_posix() for f in sorted(folder.rglob("*")) if f.is_file()]
    if others := [name for name in names if not is_data(name)]:
        log.info("%s: passed over %s", argument, some_of(others))
    if len(others) == len(names):
        raise InputError(f"The folder {argument} holds no files to load.")
    return [InputFile(str(folder / name), folder / name) for name in names if is_data(name)]
