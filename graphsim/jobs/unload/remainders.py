"""Work out what edges hold without one of their loads. These are pure functions on tables.

An edge stays while another load has it. Usually its sums show that. A citation or a rating of 0
adds nothing to the sums, so `weightless_loads` counts the loads that gave the edge no weight.
"""

from collections import Counter
from collections.abc import Iterable

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.store.catalog import LoadRecord

_PAIR = ["source", "target"]
_RATE_SUMS = ("rate_clicks", "rate_views")
_NUMBERS = ("weight", "impressions", *_RATE_SUMS)
_SUMS = dict.fromkeys(_PAIR, pl.String()) | dict.fromkeys(
    [*_NUMBERS, "weightless_loads"], pl.Float64()
)


def can_subtract(kind: Kind, load: LoadRecord, others: list[LoadRecord]) -> bool:
    """Return whether the load can be subtracted. Otherwise the other loads must be replayed."""
    since = [load, *(other for other in others if other.revision > load.revision)]
    merges = [later for later in since if later.mode == "merge"]
    if any(merge.repeats != "sum" for merge in merges):
        return False
    # Earlier releases did not count the loads that share a citation.
    is_uncounted = any(merge.options is None for merge in merges)
    return not (kind is Kind.CITATIONS and is_uncounted and others)


def contains(stored: pl.DataFrame, rows: pl.DataFrame, kind: Kind) -> bool:
    """Return whether the stored sums are large enough to include these rows."""
    both = _joined(stored, rows, kind)
    too_much = (pl.col(f"{name}_taken") > pl.col(name) * (1 + 1e-9) for name in _NUMBERS)
    return len(both) == len(rows) and both.filter(pl.any_horizontal(too_much)).is_empty()


def subtracted(
    stored: pl.DataFrame, rows: pl.DataFrame, kind: Kind, others_have_impressions: bool
) -> pl.DataFrame:
    weightless_loads = pl.coalesce("weightless_loads", _is_weightless()) - _is_weightless("_taken")
    left = _joined(stored, rows, kind).select(
        *_PAIR, *map(_difference, _NUMBERS), weightless_loads=weightless_loads.clip(lower_bound=0)
    )
    is_seen = (pl.col("rate_views") > 0) | (pl.col("rate_clicks") > 0)
    return _finished(
        left.with_columns(
            pl.when(is_seen).then(pl.col(_RATE_SUMS)),
            pl.when((pl.col("impressions") > 0) | others_have_impressions).then("impressions"),
        )
    )


def replayed(
    stored: pl.DataFrame, history: Iterable[tuple[str, Iterable[pl.DataFrame]]], kind: Kind
) -> pl.DataFrame:
    """Recompute the stored pairs from `history`, which has each load's `--repeats` and rows."""
    left = stored.select(*_PAIR, weight=0.0, weightless_loads=0.0)
    before, added = pl.col("weight"), pl.col("weight_taken")
    merged = {"sum": before + added, "last": added, "max": pl.max_horizontal(before, added)}
    for repeats, parts in history:
        for rows in parts:
            left = left.join(
                _taken(rows, kind), on=_PAIR, how="left", maintain_order="left"
            ).select(
                *_PAIR,
                weight=pl.coalesce(merged[repeats], before),
                weightless_loads=pl.col("weightless_loads") + (added == 0).fill_null(False),
            )
    return _finished(pl.concat([pl.DataFrame(schema=_SUMS), left], how="diagonal"))


def incomplete(sums: pl.DataFrame) -> Counter[str]:
    """Count the clicked edges that lack each sum."""
    clicked = sums.filter(pl.col("weight") > 0)
    return Counter({name: clicked[name].null_count() for name in ("impressions", "rate_views")})


def as_stored(left: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    return left if kind is Kind.CLICKS else left.drop("impressions", *_RATE_SUMS)


def _taken(rows: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    numbers = {
        f"{name}_taken": pl.col(name).fill_null(0) if name in rows.columns else pl.lit(0.0)
        for name in _NUMBERS
    }
    if kind is Kind.CITATIONS:
        numbers["weight_taken"] = pl.lit(0.0)
    return rows.select(*_PAIR, **numbers)


def _joined(stored: pl.DataFrame, rows: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    if kind is Kind.CITATIONS:
        stored = stored.with_columns(weight=0.0)
    return stored.join(_taken(rows, kind), on=_PAIR, maintain_order="left")


def _is_weightless(suffix: str = "") -> pl.Expr:
    total = pl.sum_horizontal(f"weight{suffix}", f"impressions{suffix}")
    return (total == 0).cast(pl.Float64)


def _difference(name: str) -> pl.Expr:
    """Subtract without rounding errors, so that 0.1 + 0.2 − 0.2 is 0.1, and less 0.1 it is 0."""
    stored, taken = pl.col(name), pl.col(f"{name}_taken")
    left = stored - taken
    is_nothing = left <= (taken * 1e-6).clip(upper_bound=1e-3)
    is_short_decimal = (left - left.round(9)).abs() <= stored * 1e-15
    exact = pl.when(is_short_decimal & (taken > 0)).then(left.round(9)).otherwise(left)
    return pl.when(is_nothing).then(0.0).otherwise(exact).alias(name)


def _finished(left: pl.DataFrame) -> pl.DataFrame:
    """Add `is_gone`, and keep `weightless_loads` only where the sums do not imply it."""
    weightless_loads = pl.col("weightless_loads")
    return left.with_columns(
        is_gone=(_is_weightless() == 1) & (weightless_loads == 0),
        weightless_loads=pl.when(weightless_loads > _is_weightless()).then(weightless_loads),
    )
