"""Turn arguments into files of bytes, through folders, pipes, archives and compression."""

import logging
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from graphsim.errors import InputError, UsageError
from graphsim.ingest.opening.archives import members
from graphsim.ingest.opening.files import InputFile, Stamp, is_data, some_of
from graphsim.ingest.opening.frames import Input, is_frame, name_of, write_frame

log = logging.getLogger(__name__)

Given: TypeAlias = "Input | InputFile"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="graphsim-") as folder:
        yield Path(folder)


def find_files(
    arguments: Iterable[Given], scratch: Path, member: str | None = None
) -> list[InputFile]:
    """Open files, frames, "-" for standard input, and the files in folders and archives."""
    found: list[InputFile] = []
    for argument in arguments:
        for file in named_files(argument, scratch / f"piped-{len(found)}"):
            if file.is_archive:
                found += [replace(inner, within=file) for inner in members(file, scratch, member)]
            else:
                found.append(file)
    if not found:
        raise UsageError("Name at least one file or folder, or - for standard input.")
    return found


def named_files(given: Given, copy: Path) -> list[InputFile]:
    """Return an argument's files, without opening archives. A pipe or a frame goes into `copy`."""
    if isinstance(given, InputFile):
        return [given]
    argument = name_of(given)
    if is_frame(given):
        write_frame(given, copy)
        return [InputFile(argument, copy)]
    if not argument:  # it would mean the working folder
        raise UsageError("A file name is empty. Give a file or folder, or - for standard input.")
    path = Path(argument).expanduser()
    if argument != "-" and not os.path.exists(path):  # noqa: PTH110 (Path fails on long text)
        if not isinstance(given, str | os.PathLike):
            raise UsageError(f"Cannot load a {type(given).__name__}. Give paths or data frames.")
        raise InputError(f"There is no file or folder {argument}. Check the path.")
    if argument != "-" and path.is_dir():
        return _in_folder(argument, path)
    if argument != "-" and path.is_file():
        return [InputFile(argument, path, stamp=Stamp.of(path))]
    with copy.open("wb") as file:  # a pipe can be read only once
        shutil.copyfileobj(sys.stdin.buffer if argument == "-" else path.open("rb"), file)
    return [InputFile("standard input" if argument == "-" else argument, copy)]


def _in_folder(argument: str, folder: Path) -> list[InputFile]:
    names = [f.relative_to(folder).as_posix() for f in sorted(folder.rglob("*")) if f.is_file()]
    if others := [name for name in names if not is_data(name)]:
        log.info("%s: passed over %s", argument, some_of(others))
    if len(others) == len(names):
        raise InputError(f"The folder {argument} holds no files to load.")
    paths = [folder / name for name in names if is_data(name)]
    return [InputFile(str(path), path, stamp=Stamp.of(path)) for path in paths]
