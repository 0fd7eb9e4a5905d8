"""Read files with one basket a line: as a list of items, or with a column for each item."""

from collections.abc import Iterator

import polars as pl

from graphsim.ingest.layouts.basket_shapes import BasketShape, basket_shape
from graphsim.ingest.layouts.plan import LayoutPlan
from graphsim.ingest.layouts.source import Rule, Source
from graphsim.ingest.numbers import AS_ASCII
from graphsim.ingest.opening.files import InputFile
from graphsim.ingest.tables.table import Grid


class BasketSource(Source):
    def __init__(self, file: InputFile, grid: Grid, plan: LayoutPlan) -> None:
        self._shape = shape = basket_shape(file.name, grid.head, plan)
        super().__init__(file, grid, "baskets")
        self._grid, self._prefix = grid, file.digest[:12]
        self.is_keyed = shape.is_keyed
        self.was_misread_before_5 = shape.has_counts or shape.has_one_list
        self.assumed += shape.notes
        self.was_misread = bool(shape.one_hot or shape.leading or shape.titles)
        self.unread = shape.one_hot.unread if shape.one_hot else []
        self.mapping = {"source": "the line", "target": "every field"}
        if shape.leading:
            self.mapping["target"] = f"every field from number {shape.leading + 1}"
        if shape.is_keyed:
            self.mapping["source"] = "the first field"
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
            numbered = pl.format(f"{prefix}:{{}}", "line")
            key = pl.col("fields").list.first() if shape.is_keyed else numbered
            block = block.with_columns(source=key)
            items = shape.one_hot.chosen(block) if shape.one_hot else _listed(block, shape)
            yield tally.without(items, Rule("empty baskets", pl.col("target").is_null()))


def _listed(block: pl.DataFrame, shape: BasketShape) -> pl.DataFrame:
    fields = pl.col("fields").list.slice(shape.leading)
    if shape.has_one_list:
        fields = fields.list.join(" ").str.extract_all(r"[^\s,]+")
    items = fields.list.filter(pl.element().str.contains(r"[^\s\x1c-\x1f]"))
    if shape.has_counts:
        count = pl.col("fields").list.get(shape.leading - 1, null_on_oob=True).str.strip_chars()
        is_wrong = count.str.replace_many(AS_ASCII).ne_missing(items.list.len().cast(pl.String))
        wrong = pl.when(is_wrong).then(pl.lit("the count is not the number of items that follow"))
        block = block.with_columns(problem=pl.coalesce("problem", wrong))
        items = pl.when(is_wrong).then(pl.col("fields").list.head(1)).otherwise(items)
    return block.with_columns(target=items).drop("fields").explode("target", empty_as_null=True)
