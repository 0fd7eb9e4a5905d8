"""How the time and memory of slim's fit grow with the graph."""

import tempfile
from pathlib import Path

import numpy as np
from scipy import sparse

from benchmarks.common import Inputs, run_module
from benchmarks.recommenders import data
from benchmarks.recommenders.synthetic import check_ins
from benchmarks.recommenders.tables import print_head, print_row
from graphsim.graph.matrices import Matrix, degrees


def slim_scale(inputs: Inputs) -> None:
    """The search and the final fit, for lists of 100."""
    growth(data.gowalla(inputs, "train").weights, scale=1)


def growth(gowalla: Matrix, scale: float) -> None:
    _fit(check_ins(0.01))  # so that no measured process compiles kernels
    print_head(
        "Users", "Items", "Pairs", "Largest user, item", "Chosen", "Search", "Total", "Peak memory"
    )
    _row("Gowalla", gowalla)
    seconds, memory = _row("synthetic", check_ins(scale))
    more_seconds, more_memory = _row("synthetic, ten times", check_ins(10 * scale))
    print(
        f"\nTen times the graph takes {more_seconds / seconds:.1f} times as long, and "
        f"{more_memory / memory:.1f} times the memory. Peaks include Python and its libraries."
    )


def _fit(chosen: Matrix) -> tuple[dict, int]:
    with tempfile.TemporaryDirectory() as folder:
        sparse.save_npz(path := Path(folder, "graph.npz"), chosen, compressed=False)
        return run_module("benchmarks.fit_slim", path)[1:]


def _row(name: str, chosen: Matrix) -> tuple[float, float]:
    """Return the seconds and the gigabytes."""
    fit, kilobytes = _fit(chosen)
    gigabytes = kilobytes / 2**20
    sizes = (f"{count:,}" for count in (*chosen.shape, chosen.nnz))
    largest = f"{degrees(chosen).max():,}; {np.bincount(chosen.indices).max():,}"
    times = f"{fit['search']:.1f} s", f"{fit['total']:.1f} s"
    print_row(name, *sizes, largest, fit["model"], *times, f"{gigabytes:.2f} GB")
    return fit["total"], gigabytes
