"""Best Buy's log through the watcher, with broken copies of its days or hours in between."""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path

import polars as pl

import graphsim
from benchmarks.common import Inputs, throw_away_server

FIRST_DAYS = 14
DAY, HOUR = len("2011-08-11"), len("2011-08-11 04")


def _with_a_bot(rows: pl.DataFrame) -> pl.DataFrame:
    shoppers = rows.with_columns(user=pl.int_range(pl.len()).cast(pl.String))
    bot = rows.sample(2000, with_replacement=True, seed=0).with_columns(user=pl.lit("bot"))
    return pl.concat([shoppers, bot])


BREAKAGES: dict[str, Callable[[pl.DataFrame], pl.DataFrame]] = {
    "every click on 'undefined'": lambda rows: rows.with_columns(sku=pl.lit("undefined")),
    "columns swapped": lambda rows: rows.with_columns(query="sku", sku="query"),
    "3 of 4 clicks on 'null'": lambda rows: rows.with_columns(
        sku=pl.when(pl.int_range(pl.len()) % 4 == 3).then("sku").otherwise(pl.lit("null"))
    ),
    "new result keys": lambda rows: rows.with_columns(sku="SKU-" + pl.col("sku")),
    "2,000 clicks by one user": _with_a_bot,
}


def feed(
    client: graphsim.Client, log: Path, folder: Path, period: int, every: int
) -> Iterator[tuple[str, int, bool]]:
    """Each file's kind and real clicks, and whether it was held. `every` spaces the broken ones."""
    clicks, time = pl.read_csv(log, infer_schema=False), pl.col("click_time")
    start = clicks["click_time"].str.head(DAY).unique().sort()[FIRST_DAYS]
    client.load_clicks(clicks.filter(time < start))
    later = clicks.filter(time >= start).group_by(time.str.head(period), maintain_order=True)
    numbers = count()
    for at, (_, rows) in enumerate(later):
        broken = BREAKAGES if at % every == 0 else {}
        for kind, change in {**broken, "real": pl.DataFrame.clone}.items():
            change(rows).write_csv(file := folder / f"{next(numbers)}.csv")
            reports = client.refresh(watch=str(folder), watch_delay=0)
            (report,) = (report for report in reports if file.name in report.job.split())
            if report.error and not report.held:
                raise RuntimeError(report.error)
            if kind != "real" and not report.held:
                client.unload(file)
            file.unlink()
            yield kind, len(rows), report.held


def _measure(inputs: Inputs, period: int, every: int, sizes: list[int]) -> None:
    log = inputs.data("bestbuy/clicks.csv")
    with throw_away_server(), graphsim.connect() as client, tempfile.TemporaryDirectory() as folder:
        outcomes = list(feed(client, log, Path(folder), period, every))
    for kind in ("real", *BREAKAGES):
        counts = Counter(
            (max(size for size in sizes if size <= clicks), held)
            for its_kind, clicks, held in outcomes
            if its_kind == kind
        )
        files = {size: counts[size, True] + counts[size, False] for size in sizes}
        cells = (f"from {size} clicks: {counts[size, True]} of {files[size]}" for size in sizes)
        print(f"{kind:<30}held, {'; '.join(cells)}", flush=True)


def holding(inputs: Inputs) -> None:
    _measure(inputs, DAY, every=1, sizes=[1])


def holding_hours(inputs: Inputs) -> None:
    _measure(inputs, HOUR, every=13, sizes=[1, 20, 40])


BENCHMARKS = holding, holding_hours
