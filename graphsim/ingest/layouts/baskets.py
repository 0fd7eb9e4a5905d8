"""Files with one basket a line: as a list of items, or as marks in a column for each item."""

from collections.abc import Iterator

import polars as pl

from graphsim.ingest.layouts.basket_shapes import NO_MARK, YES_OR_NO, basket_shape
from graphsim.ingest.layouts.source import Rule, Source, trimmed
from graphsim.ingest.opening.files import InputFile
from graphsim.ingest.options import LoadOptions
from graphsim.ingest.tables.table import Grid


class BasketSource(Source):
    def __init__(self, file: InputFile, grid: Grid, options: LoadOptions) -> None:
        super().__init__(file, grid, "baskets")
        self._grid, self._prefix = grid, file.digest[:12]
        self._shape = shape = basket_shape(file.name, grid.head, options)
        self.assumed += shape.notes
        self.was_misread = bool(shape.items or shape.id_columns or shape.titles)
        items = "the marked columns" if shape.items else "every field"
        self.mapping = {"source": "the line", "target": items}

    def _blocks(self, repeat: int) -> Iterator[pl.DataFrame]:
        # A basket has no key of its own. This one is the same however files are grouped in loads.
        prefix = f"{self._prefix}+{repeat}" if repeat else self._prefix
        shape, tally, fields = self._shape, self.tally, pl.col("fields")
        for block in self._grid.records():
            block = tally.without(block, Rule("comment lines", pl.col("raw").str.starts_with("# ")))
            above = Rule("title and header rows", pl.col("line") < shape.first_line)
            block = tally.without(block, above, even_if_bad=True).with_columns(
                fields.list.slice(shape.id_columns), source=pl.format(f"{prefix}:{{}}", "line")
            )
            items = self._marked(block) if shape.items else _listed(block)
            items = tally.without(items, Rule("empty baskets", pl.col("target").is_null()))
            yield items.drop("fields")

    def _marked(self, block: pl.DataFrame) -> pl.DataFrame:
        names, fields = pl.Series(self._shape.items), pl.col("fields")
        mark = pl.element().str.strip_chars().str.to_lowercase()
        is_chosen = ~mark.is_in([*NO_MARK, *YES_OR_NO.values()])
        too_wide = pl.when(fields.list.len() > len(names)).then(pl.lit("more fields than items"))
        chosen = block.with_columns(
            problem=pl.coalesce("problem", too_wide),
            at=fields.list.head(len(names)).list.eval(pl.arg_where(is_chosen)),
            fields=fields.list.head(len(names)).list.filter(is_chosen),
        ).explode("at", "fields", empty_as_null=True)
        weight = trimmed("fields").str.to_lowercase().replace(dict.fromkeys(YES_OR_NO, "1"))
        return chosen.with_columns(target=names.gather(chosen["at"]), weight=weight).drop("at")


def _listed(block: pl.DataFrame) -> pl.DataFrame:
    items = pl.col("fields").list.filter(pl.element().str.contains(r"[^\s\x1c-\x1f]"))
    return (
        block.with_columns(fields=items)
        .explode("fields", empty_as_null=True)
        .with_columns(target="fields")
    )
