"""Read the sheets of a workbook."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from graphsim.errors import InputError, did_you_mean, missing_extra
from graphsim.ingest.tables.table import HEAD, NO_PROBLEM, NOT_BLANK, Grid, TablePlan, head_of

_ROWS_PER_BLOCK = 200_000


class Sheet(Grid):
    def __init__(self, name: str, grid: pl.DataFrame, skipped: int) -> None:
        fields = pl.concat_list(pl.all().cast(pl.String).fill_null(""))
        line = pl.int_range(1, pl.len() + 1)
        rows = grid.select(line=line, raw=fields.list.join("\t"), fields=fields, problem=NO_PROBLEM)
        self._rows = rows[skipped:].filter(NOT_BLANK).with_columns(last_line="line")
        self.head = head_of(self._rows[:HEAD])
        self.sheet, self.description = name, f"xlsx, sheet {name!r}"

    def records(self) -> Iterator[pl.DataFrame]:
        return self._rows.iter_slices(_ROWS_PER_BLOCK)


def sheets(name: str, path: Path, plan: TablePlan) -> list[Sheet]:
    """Return the chosen sheet, or else all sheets that have rows."""
    try:
        import fastexcel
    except ImportError:
        raise missing_extra("excel", f"Reading {name}") from None
    try:
        book = fastexcel.read_excel(path.read_bytes())
        if plan.sheet and plan.sheet not in book.sheet_names:
            raise InputError(
                f"{name} has no sheet {plan.sheet!r}."
                f"{did_you_mean(plan.sheet, book.sheet_names)} It has: {book.sheet_names}."
            )
        grids = {
            sheet: book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string").to_polars()
            for sheet in ([plan.sheet] if plan.sheet else book.sheet_names)
        }
    except fastexcel.FastExcelError as error:
        raise InputError(
            f"{name} is an office document but no readable workbook. Save its table as xlsx or CSV."
        ) from error
    found = [Sheet(s, grid, plan.skip_lines or 0) for s, grid in grids.items() if len(grid)]
    if not found:
        raise InputError(f"{name} has no rows.")
    return found
