"""Read files with one basket a line: as a list of items, or with a column for each item."""

from collections.abc import Iterator

import polars as pl

from graphsim.ingest.layouts.basket_shapes import basket_shape
from graphsim.ingest.layouts.plan import LayoutPlan
from graphsim.ingest.layouts.source import Rule, Source
from graphsim.ingest.opening.files import InputFile
from graphsim.ingest.tables.table import Grid


class BasketSource(Source):
    def __init__(self, file: InputFile, grid: Grid, plan: LayoutPlan) -> None:
        super().__init__(file, grid, "baskets")
        self._grid, self._prefix = grid, file.digest[:12]
        self._shape = shape = basket_shape(file.name, grid.head, plan)
        self.assumed += shape.notes
        self.was_misread = bool(shape.one_hot or shape.has_ids or shape.titles)
        self.unread = shape.one_hot.unread if shape.one_hot else []
        self.mapping = {"source": "the line", "target": "every field"}
        if shape.one_hot:
            self.mapping |= {"target": "the marked columns", "weight": "their marks"}

    def _blocks(self, repeat: int) -> Iterator[pl.DataFrame]:
        # A basket has no key of its own. This one is the same however files are grouped in loads.
        prefix = f"{self._prefix}+{repeat}" if repeat else self._prefix
        shape, tally = self._shape, self.tally
        above = Rule("title and header rows", pl.col("line") < shape.first_line)
        for block in self._grid.records():
            block = tally.without(block, Rule("comment lines", pl.col("raw").str.starts_with("# ")))
            block = tally.without(block, above, even_if_bad=True)
            block = block.with_columns(source=pl.format(f"{prefix}:{{}}", "line"))
            items = shape.one_hot.chosen(block) if shape.one_hot else _listed(block, shape.has_ids)
            yield tally.without(items, Rule("empty baskets", pl.col("target").is_null()))


def _listed(block: pl.DataFrame, has_ids: bool) -> pl.DataFrame:
    fields = pl.col("fields").list.slice(1 if has_ids else 0)
    items = fields.list.filter(pl.element().str.contains(r"[^\s\x1c-\x1f]"))
    return block.with_columns(target=items).drop("fields").explode("target", empty_as_null=True)
