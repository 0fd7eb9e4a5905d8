"""Sum and sort more rows than fit in memory, through files."""

import uuid
from collections.abc import Callable, Iterator
from pathlib import Path

import polars as pl

ROWS_IN_MEMORY = 1_000_000
_SAMPLE_EVERY = 1000


def combined(rows: pl.DataFrame, keys: list[str], repeats: str = "sum") -> pl.DataFrame:
    """Return one row per key, in key order.

    The values of a key's rows are summed, unless `repeats` keeps the "last" or the "max".
    Of a column `time`, the latest value is always kept.
    """
    values = pl.exclude(*keys, "time")
    combine = {"sum": values.sum, "last": values.last, "max": values.max}[repeats]
    latest = [pl.col("time").max()] if "time" in rows.columns else []
    return rows.group_by(keys).agg(combine(), *latest).sort(keys)


class Spill:
    """A table that takes rows in any order, and gives them back `combined`."""

    def __init__(self, scratch: Path, keys: list[str], repeats: str = "sum") -> None:
        self._scratch, self._keys, self._repeats = scratch, keys, repeats
        self._waiting: list[pl.DataFrame] = []
        self._runs: list[Path] = []
        self._samples: list[pl.Series] = []
        self._columns: dict[str, pl.DataType] = {}

    def add(self, rows: pl.DataFrame) -> None:
        self._columns |= rows.schema
        self._waiting.append(rows)
        if sum(map(len, self._waiting)) >= ROWS_IN_MEMORY:
            self._flush()

    @property
    def is_empty(self) -> bool:
        return not self._runs and not any(map(len, self._waiting))

    def mapped(self, change: Callable[[pl.DataFrame], pl.DataFrame]) -> "Spill":
        """Return a new Spill, with `change` applied to each part."""
        changed = Spill(self._scratch, self._keys, self._repeats)
        for part in self:
            changed.add(change(part))
        return changed

    def __iter__(self) -> Iterator[pl.DataFrame]:
        """Yield parts of bounded size. All rows with the same first key are in one part."""
        self._flush()
        if not self._runs:
            return
        step = max(ROWS_IN_MEMORY // _SAMPLE_EVERY, 1)
        bounds = pl.concat(self._samples).sort().gather_every(step, step).unique().sort().to_list()
        runs = pl.scan_parquet(
            self._runs, glob=False, schema=self._columns, missing_columns="insert"
        )
        first = pl.col(self._keys[0])
        for low, high in zip(["", *bounds], [*bounds, None], strict=True):
            rows = runs.filter(first >= low, True if high is None else first < high)
            yield combined(rows.collect(), self._keys, self._repeats)

    def _flush(self) -> None:
        if any(map(len, self._waiting)):
            run = combined(pl.concat(self._waiting, how="diagonal"), self._keys, self._repeats)
            self._runs.append(self._scratch / f"{uuid.uuid4().hex}.parquet")
            run.write_parquet(self._runs[-1], compression="lz4", row_group_size=20_000)
            # Through a list, so that the sample does not keep the run's buffers alive.
            self._samples.append(
                pl.Series(run[self._keys[0]].gather_every(_SAMPLE_EVERY).to_list())
            )
        self._waiting = []
