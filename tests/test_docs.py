"""The docs' commands run as printed, and the docs agree with --help.

Blocks marked `sh` or `python` are run, in order, page by page. Blocks marked `bash` need
something that a test cannot give them.
"""

import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest
import typer
from support.running import ROOT
from typer.testing import CliRunner

from graphsim import measures
from graphsim.cli import app
from scripts import generate

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXT = "\n".join(page.read_text() for page in PAGES)


def code_blocks(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def run_line(line):
    words = shlex.split(line, comments=True)
    if words[:1] == ["graphsim"]:  # in this process, which spares the start-up
        done = CliRunner().invoke(app, words[1:], catch_exceptions=False)
        assert done.exit_code == 0, f"{line}\n{done.output}"
    else:
        assert os.system(line) == 0, line


@pytest.mark.parametrize(
    "page", [page for page in PAGES if code_blocks(page)], ids=lambda page: page.name
)
def test_a_page_runs_as_printed(page, server, monkeypatch):
    for folder in ("examples", "loaders"):
        shutil.copytree(ROOT / folder, folder)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    names = {}
    for language, code in code_blocks(page):
        if language == "python":
            exec(code, names)
        else:
            for line in code.replace("\\\n", " ").splitlines():
                run_line(line)


def flags(command):
    found = {
        name
        for parameter in command.params
        for name in (*parameter.opts, *parameter.secondary_opts)
    }
    names = measures.names() if command.name == "compute" else getattr(command, "commands", ())
    return found.union(*(flags(command.get_command(None, name)) for name in names))


def test_the_docs_and_the_command_line_have_the_same_flags():
    real = {name for name in flags(typer.main.get_command(app)) if name.startswith("--")}
    of_other_programs = {
        "--help",
        "--data",
        "--cache",
        "--nworkers",
        "--nthreads",
        "--detach",
        "--dashboard-address",
    }
    assert set(re.findall(r"(?<![\w-])--[a-z](?:[a-z-]*[a-z])?", TEXT)) - of_other_programs == real


def test_the_generated_files_are_current():
    outdated = [file.name for file, text in generate.contents().items() if file.read_text() != text]
    assert outdated == [], "run: make generate"


def test_every_measure_and_query_is_documented():
    assert all(f"`{name}`" in (ROOT / "docs/measures.md").read_text() for name in measures.names())
    assert all(file.name in TEXT for file in (ROOT / "cypher/queries").iterdir())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
