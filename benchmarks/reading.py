"""Reading and summing a log, up to where it would be written."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.common import REPEATS, Inputs, command, in_turns, report


def read_50m(inputs: Inputs) -> None:
    """One row a click, most of them distinct pairs."""
    random = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        path, written = Path(folder, "clicks.tsv"), 0
        for rows, repeats in ((5_000_000, REPEATS), (50_000_000, 1)):
            with path.open("ab") as file:
                while written < rows:
                    numbers = (rows * random.random((2, 1_000_000)) ** 9).astype(np.int64)
                    table = pl.DataFrame({"query": numbers[0], "ad": numbers[1]}).cast(pl.String)
                    table.select(
                        query="query " + pl.col("query"), ad="ad-" + pl.col("ad")
                    ).write_csv(file, separator="\t", include_header=not written)
                    written += len(table)
            read = partial(command, "load", "clicks", path, "--dry-run")
            timing = in_turns({"read": read}, repeats)["read"]
            _, summary, peak = timing.outcome
            pairs = f"{summary['edges']:,} pairs"
            report(f"{rows:,} rows (synthetic)", timing.median, timing.range, pairs, peak)


BENCHMARKS = (read_50m,)
