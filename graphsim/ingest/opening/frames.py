"""Read Polars and pandas frames, by writing them as JSON Lines.

Unlike Parquet, that gives the same bytes for the same rows, by which a load knows them again.
"""

import numbers
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import polars as pl

from graphsim.arguments.parameters import FilePath
from graphsim.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Input: TypeAlias = "FilePath | pl.DataFrame | pl.LazyFrame | pd.DataFrame"


def is_frame(given: Input) -> bool:
    pandas = sys.modules.get("pandas")  # whoever has one of its frames has imported it
    is_of_pandas = pandas is not None and isinstance(given, pandas.DataFrame)
    return is_of_pandas or isinstance(given, pl.DataFrame | pl.LazyFrame)


def name_of(given: Input) -> str:
    if is_frame(given):
        return "data frame"
    return os.fspath(given) if isinstance(given, os.PathLike) else str(given)


def write_frame(frame: Any, path: Path) -> None:
    try:
        table = frame if isinstance(frame, pl.DataFrame | pl.LazyFrame) else _from_pandas(frame)
        table.lazy().select(pl.exclude(pl.Binary, pl.Object)).sink_ndjson(path)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, TypeError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(
            f"Cannot read the data frame ({cause}). Select the columns to load, as text, "
            "numbers or lists, each with a name of its own."
        ) from error


def _from_pandas(frame: "pd.DataFrame") -> pl.DataFrame:
    """Convert a frame column by column, since Polars' own conversion needs PyArrow."""
    if any(isinstance(name, numbers.Integral) for name in frame.columns):
        # pandas counts from 0 and a load from 1, so a number could mean either.
        raise InputError("The data frame has numbers as column names. Give its columns names.")
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(levels) if levels else frame
    return pl.DataFrame([_series(str(name), column) for name, column in frame.items()])


def _series(name: str, column: "pd.Series") -> pl.Series:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        return pl.Series(name, column.to_numpy())
    values = column.astype(object).where(column.notna(), None).tolist()
    return pl.Series(name, values, strict=False)
