"""What commands import, where kernels are kept, and compiling them ahead."""

import ast
import os
import shutil
import subprocess
import sys

import numpy as np
import psutil
import pytest
from scipy import sparse
from support.running import ROOT
from support.samples import FIGURE_3, write_csv

from graphsim.domain.kinds import Kind
from graphsim.jobs.compute import precompile
from graphsim.jobs.compute.precompile import start_once
from graphsim.kernels.base import Rows, sort_rows
from graphsim.kernels.cache import SOURCES, cache_folder

pytestmark = pytest.mark.lengthy

HEAVY = {
    "numpy",
    "pandas",
    "pyarrow",
    "scipy",
    "polars",
    "numba",
    "sklearn",
    "rapidfuzz",
    "requests",
}
LISTING_MODULES = """
import atexit, sys
from graphsim.cli import main
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
main()
"""


def python(code, *arguments, **options):
    command = [sys.executable, "-c", code, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


def test_reading_commands_import_only_what_they_need(client):
    client.load_clicks(write_csv(FIGURE_3, ("query", "ad")))
    client.compute("jaccard")
    for command, needed in ("similar", set()), ("suggest", {"numpy", "scipy", "polars", "numba"}):
        done = python(LISTING_MODULES, command, "camera", "--graph", client.graph)
        assert "digital camera" in done.stdout
        assert HEAVY.intersection(done.stderr.split()) == needed


@pytest.mark.parametrize("variable", ["NUMBA_CACHE_DIR", "GRAPHSIM_CACHE", None])
def test_kernels_run_where_install_and_home_cannot_be_written(tmp_path, variable):
    unwanted = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "graphsim", tmp_path / "graphsim", ignore=unwanted)
    # A file in a folder's place stops root too, which permissions do not.
    blocked = tmp_path / "graphsim/kernels/__pycache__"
    blocked.touch()
    folders = ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR", "GRAPHSIM_CACHE")
    environment = os.environ | dict.fromkeys(folders, str(blocked))
    if variable:
        environment[variable] = str(tmp_path / "writable")
    code = (
        "import logging; logging.basicConfig(level=logging.INFO)\n"
        "from graphsim.kernels.heap import rounded; print(rounded(0.1 + 0.2))"
    )
    done = python(code, cwd=tmp_path, env=environment)
    assert done.stdout == "0.3\n"
    assert bool(list(tmp_path.glob("writable/**/heap.rounded*.nbc"))) == bool(variable)
    assert ("Set GRAPHSIM_CACHE" in done.stderr) != bool(variable)


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    monkeypatch.setenv("GRAPHSIM_THREADS", "2")
    cache_folder.cache_clear()
    yield
    cache_folder.cache_clear()


def test_compiling_ahead_happens_once_and_spares_the_next_command(empty_cache, monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", "secret")
    # At the lowest priority it would wait for the other tests.
    monkeypatch.setattr(precompile, "NICENESS", psutil.Process().nice())
    with start_once(Kind.CITATIONS) as process:
        assert "secret" not in psutil.Process(process.pid).environ().values()
        assert start_once(Kind.CITATIONS) is None
    assert process.returncode == 0 and start_once(Kind.CITATIONS) is None
    code = (
        "import logging; logging.basicConfig(level=logging.INFO)\n"
        "from graphsim.measures import Diffusion\n"
        "print(Diffusion().top_k([[0, 1], [0, 0]], kind='citations').nnz)"
    )
    done = python(code)
    assert done.stdout == "2\n" and "Compiling" not in done.stderr


@pytest.mark.parametrize("source", sorted(SOURCES.glob("*.py")), ids=lambda path: path.name)
def test_only_kernels_call_private_kernels(source):
    """They are compiled without an entry from Python."""
    functions = [f for f in ast.parse(source.read_text()).body if isinstance(f, ast.FunctionDef)]
    kernels = [
        f for f in functions if {"kernel", "inner"} & set(map(ast.unparse, f.decorator_list))
    ]
    private = {f.name for f in kernels if f.name.startswith("_")}
    plain = [node for f in functions if f not in kernels for node in ast.walk(f)]
    assert not private & {node.id for node in plain if isinstance(node, ast.Name)}


def test_rows_sort_stably_at_every_length():
    lengths = [0, 1, 2, 15, 16, 17, 32, 33, 49, 500]
    rows = Rows.of(sparse.csr_array(np.arange(500) < np.array(lengths)[:, None]))
    rows.value[:] = cost = np.random.default_rng(0).integers(0, 9, sum(lengths)).astype(float)
    order = np.lexsort((cost, np.repeat(range(len(lengths)), lengths)))
    nodes = rows.node[order]
    sort_rows(rows, cost, 1)
    assert (rows.node == nodes).all() and (rows.value == cost[order]).all()
