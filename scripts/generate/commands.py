"""Write docs/commands.md from the same sections as --help."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

import typer

from graphsim import measures
from graphsim.cli import app
from graphsim.cli.help import Sections, flag_sections
from graphsim.cli.options import CONNECTION
from graphsim.measures import Measure
from scripts.generate.markdown import page, prose, table

INTRODUCTION = """\
Results go to standard output, and logs and progress to standard error. A command exits with 0,
with 1 on failure, and with 2 on bad usage. `--help` after any command prints its part of this."""


def reference() -> str:
    program = typer.main.get_command(app)
    return page(_Page(program).blocks())


def _sections(command: Any) -> Sections:
    sections = command.sections(command.context_class(command))
    return {
        heading: rows
        for heading, terms in sections.items()
        if (rows := [term for term in terms if not term[0].startswith("--help")])
    }


def _links(commands: list[tuple[str, str]]) -> str:
    return ", ".join(f"[`{name}`](#graphsim-{name})" for name, _ in commands)


class _Page:
    def __init__(self, program: Any) -> None:
        self._program = program
        self._first_with: dict[str, str] = {}

    def blocks(self) -> Iterator[str]:
        tasks = _sections(self._program)
        own_flags = tasks.pop("Options")
        yield from ("# Commands", INTRODUCTION)
        yield "\n".join(f"- **{task}:** {_links(commands)}" for task, commands in tasks.items())
        yield table("`graphsim` alone takes", own_flags)
        connection = _sections(self._program.commands["similar"])[CONNECTION]
        yield table("Every command on a graph takes", connection)
        yield "Without `--graph`, `status` and `worker` take every graph, and `demo` takes `demo`."
        for name, _ in (row for rows in tasks.values() for row in rows):
            yield from self._command(f"graphsim {name}", self._program.commands[name], "##")

    def _command(self, words: str, command: Any, level: str) -> Iterator[str]:
        yield from (f"{level} {words}", prose(inspect.cleandoc(command.help)))
        if words == "graphsim compute":
            default = command.get_command(None, "default")
            yield from self._tables(words, _sections(default))
            yield self._parameters(command)
        elif subcommands := getattr(command, "commands", None):
            for name, subcommand in subcommands.items():
                yield from self._command(f"{words} {name}", subcommand, "###")
        else:
            yield from self._tables(words, _sections(command))

    def _tables(self, words: str, sections: Sections) -> Iterator[str]:
        """Yield a table for each section, or a link if an earlier command has that long table."""
        sections.pop(CONNECTION, None)
        linked: dict[str, list[str]] = {}
        for heading, rows in sections.items():
            text = table(heading, rows)
            first = self._first_with.setdefault(text, words)
            if first != words and len(rows) > 2:
                linked.setdefault(first, []).append(f"“{heading}”")
            else:
                yield text
        for first, headings in linked.items():
            anchor = re.sub(r"\W", "-", first)
            yield f"It also takes the flags under {', '.join(headings)} of [`{first}`](#{anchor})."

    def _parameters(self, compute: Any) -> str:
        rows = []
        for name in measures.names():
            command = compute.get_command(None, name)
            sections = flag_sections(command, command.context_class(command))
            rows += [
                (f"{name} {flag}", text) for flag, text in sections.get(Measure.headings[0], [])
            ]
        return table("[The measures'](measures.md) own flags", rows)
