"""Best Buy's log through the watcher, with broken copies of its days or hours in between."""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path

import polars as pl

import graphsim
from benchmarks.common import Inputs, throw_away_server

FIRST_DAYS, LAUNCH_DAYS = 14, 8
_DAY, _HOUR = (pl.col("click_time").str.head(len(like)) for like in ("2011-08-11", "2011-08-11 04"))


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


def _launch_days(clicks: pl.DataFrame) -> list[str]:
    """Those on which one product has its largest share."""
    share = (pl.col("sku").unique_counts().max() / pl.len()).alias("share")
    return clicks.group_by(_DAY).agg(share).top_k(LAUNCH_DAYS, by="share")["click_time"].to_list()


def feed(
    client: graphsim.Client, clicks: pl.DataFrame, folder: Path, by_hour: bool, every: int
) -> Iterator[tuple[str, int, bool]]:
    """Each file's kind and real clicks, and whether it was held. `every` spaces the broken ones."""
    start = clicks.select(_DAY.unique().sort()).item(FIRST_DAYS, 0)
    client.load_clicks(clicks.filter(start > _DAY))
    later, numbers = clicks.filter(start <= _DAY), count()
    is_split = _DAY.is_in(_launch_days(later) if by_hour else [])
    periods = later.group_by(pl.when(is_split).then(_HOUR).otherwise(_DAY), maintain_order=True)
    for at, (_, rows) in enumerate(periods):
        is_measured = not by_hour or rows.select(is_split.all()).item()
        broken = BREAKAGES if is_measured and at % every == 0 else {}
        for kind, change in {**broken, "real": pl.DataFrame.clone}.items():
            change(rows).write_csv(file := folder / f"{next(numbers)}.csv")
            reports = client.refresh(watch=str(folder), watch_delay=0)
            (report,) = (report for report in reports if file.name in report.job.split())
            if report.error and not report.held:
                raise RuntimeError(report.error)
            if kind != "real" and not report.held:
                client.unload(file)
            file.unlink()
            if is_measured:
                yield kind, len(rows), report.held


def _measure(inputs: Inputs, by_hour: bool, every: int, sizes: list[int]) -> None:
    clicks = pl.read_csv(inputs.data("bestbuy/clicks.csv"), infer_schema=False)
    with throw_away_server(), graphsim.connect() as client, tempfile.TemporaryDirectory() as folder:
        outcomes = list(feed(client, clicks, Path(folder), by_hour, every))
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
    _measure(inputs, by_hour=False, every=1, sizes=[1])


def holding_hours(inputs: Inputs) -> None:
    """The launch days come hour by hour, and the others whole."""
    _measure(inputs, by_hour=True, every=5, sizes=[1, 20, 40])


BENCHMARKS = holding, holding_hours
