"""Read a table's data rows, without the titles, comments, repeated headers and footers."""

from collections.abc import Iterator, Mapping
from itertools import chain, pairwise

import polars as pl

from graphsim.ingest.layouts.columns import Columns
from graphsim.ingest.layouts.source import Rule, Tally
from graphsim.ingest.tables.delimited import WHITE_SPACE
from graphsim.ingest.tables.table import COMMENT_START, Grid, NamedColumns

_FOOTER_LINES = 20
_SMALL_PRINT = r'(?i)^[\s"]*(©|\(c\)|copyright|(report )?(generated|exported|created) |end of )'
_IN_QUOTES = (
    "lines that each look like a row are read as one quoted field, in {rows} such as {example}; "
    "if they are rows, remove or double the quotes"
)


def body(columns: Columns, positions: Mapping[str, int], tally: Tally) -> Iterator[pl.DataFrame]:
    """Yield blocks with `line`, `raw`, `problem` and a text column for each of `positions`."""
    if isinstance(columns.table, NamedColumns):
        yield from columns.table.cells(positions)
        return
    grid = columns.table
    fields, line = pl.col("fields"), pl.col("line")
    cells = {name: fields.list.get(at, null_on_oob=True) for name, at in positions.items()}
    around = [
        Rule("comment lines", _is_comment(grid, columns)),
        Rule("title rows", line < columns.header_line),
    ]
    beyond = fields.list.slice(columns.width).list.join("").str.strip_chars() != ""
    too_wide = pl.format(
        f"{{}} fields where {columns.width} are expected; quote any that holds the separator",
        fields.list.len(),
    )
    for block, following in pairwise(chain(grid.records(), [None])):
        assert block is not None
        if following is None and columns.width > 1:
            block = tally.without(block, Rule("footer lines", _is_footer(block)), even_if_bad=True)
        block = block.remove(line == columns.header_line)
        for rule in around:
            block = tally.without(block, rule, even_if_bad=True)
        _point_out_rows_in_quotes(block, grid, columns.width, tally)
        problem = pl.col("problem")
        if (block["fields"].list.len() > columns.width).any():
            problem = problem.fill_null(pl.when(beyond).then(too_wide))
        block = block.select("line", "raw", problem, **cells)
        if columns.names:
            same = (pl.col(name).eq_missing(columns.names[at]) for name, at in positions.items())
            block = tally.without(block, Rule("repeated headers", pl.all_horizontal(same)))
        yield block


def _point_out_rows_in_quotes(block: pl.DataFrame, grid: Grid, width: int, tally: Tally) -> None:
    """Warn where two stray quotes may have turned several rows into one field with line breaks."""
    if grid.delimiter and width > 1:
        raw = pl.col("raw")
        is_row = pl.element().str.count_matches(grid.delimiter, literal=True) == width - 1
        long_records = block.filter(pl.col("last_line") > pl.col("line"))
        tally.remark(
            long_records, Rule(_IN_QUOTES, raw.str.split("\n").list.eval(is_row).list.all())
        )


def _is_comment(grid: Grid, columns: Columns) -> pl.Expr:
    """Match comment lines. A key may start with # or % too, so they must also look unlike rows."""
    raw = pl.col("raw")
    unlike_others = pl.lit(grid.delimiter == WHITE_SPACE)
    if columns.width > 1:
        unlike_others |= pl.col("fields").list.len() == 1
    if not columns.names or columns.names[0].startswith(("#", "% ")):
        first_row = next((record.line for record in grid.head if not record.is_comment), 0)
        on_top = raw.str.starts_with("%") & (pl.col("line") < first_row)
        unlike_others |= raw.str.starts_with("# ") | (on_top & raw.str.contains("^%[ %]"))
    return raw.str.contains(COMMENT_START) & unlike_others


def _is_footer(last_block: pl.DataFrame) -> pl.Expr:
    """Match the footer: last lines of one cell each, starting after a gap or at small print."""
    filled = pl.col("fields").list.filter(pl.element().str.strip_chars() != "").list.len()
    tail = last_block[-_FOOTER_LINES:].select(
        "line",
        is_small_print=pl.col("raw").str.contains(_SMALL_PRINT),
        is_lone=(filled == 1) & pl.col("raw").str.contains(r"\pL.* "),
        after_gap=pl.col("line") > pl.col("last_line").shift() + 1,
    )
    closing = (pl.col("is_lone") | pl.col("is_small_print")).cum_min(reverse=True)
    opens_footer = pl.col("after_gap") | (pl.col("is_small_print") & pl.col("is_lone"))
    starts = tail.filter(closing & opens_footer)["line"]
    return pl.col("line") >= starts[0] if len(starts) else pl.lit(False)
