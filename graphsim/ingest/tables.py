"""A table is a few records to look at, then blocks of text columns. Delimited text is one."""

import re
from collections.abc import Iterator
from itertools import chain

import polars as pl

from graphsim.errors import UsageError
from graphsim.ingest.columns import Columns, Record, Role, find_header, recognised, usual_width
from graphsim.ingest.decoding import numbered_lines
from graphsim.ingest.delimited import WHITE_SPACE, Splitter
from graphsim.ingest.files import InputFile
from graphsim.ingest.options import ReadOptions

HEAD = 200
_DELIMITERS = ("\t", "::", ";", ",", "|")
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": WHITE_SPACE, "comma": ",", "semicolon": ";"}


class Table:
    """`blocks` yields `line`, `raw`, `problem` and a text column per role."""

    description: str
    head: list[Record]
    header: Record | None
    delimiter: str | None = None

    def blocks(self, columns: Columns) -> Iterator[pl.DataFrame]:
        raise NotImplementedError


class Grid(Table):
    """Rows of cells as people save them: with titles, comments, blanks and repeated headers."""

    def records(self) -> Iterator[pl.DataFrame]:
        raise NotImplementedError

    def blocks(self, columns: Columns) -> Iterator[pl.DataFrame]:
        fields = pl.col("fields")
        cells = {
            role: fields.list.get(at, null_on_oob=True) for role, at in columns.positions.items()
        }
        beyond = fields.list.slice(columns.width).list.join("").str.strip_chars() != ""
        too_wide = pl.format(
            f"{{}} fields where {columns.width} are expected; quote any that holds the separator",
            fields.list.len(),
        )
        is_comment = pl.col("raw").str.starts_with("#") & (
            pl.lit(self.delimiter == WHITE_SPACE)
            | ((fields.list.len() == 1) & (columns.width > 1))
            | (
                pl.col("raw").str.starts_with("# ")
                & (not self.header or self.header.cells[0].startswith("#"))
            )
        )
        wanted = (pl.col("line") > columns.header_line) & ~is_comment & ~is_blank()
        if self.header:
            wanted &= ~pl.all_horizontal(
                cell.eq_missing(columns.names[columns.positions[role]])
                for role, cell in cells.items()
            )
        for block in self.records():
            block = block.filter(wanted)
            problem = pl.col("problem")
            if len(block) and block["fields"].list.len().max() > columns.width:  # type: ignore[operator]
                problem = problem.fill_null(pl.when(beyond).then(too_wide))
            yield block.select("line", "raw", problem, **cells)


def is_blank() -> pl.Expr:
    return ~pl.col("raw").str.contains(r'[^\s,;|"]')


def head_of(records: pl.DataFrame) -> list[Record]:
    return [Record(*row) for row in records.filter(~is_blank()).select("line", "fields").rows()]


class Text(Grid):
    def __init__(
        self,
        file: InputFile,
        encoding: str,
        first: pl.DataFrame,
        roles: list[Role],
        options: ReadOptions,
    ) -> None:
        self._file, self._encoding = file, encoding
        declared = (
            re.fullmatch(r'"?sep=(.)"?[,;\t]*', first["raw"][0], re.I) if len(first) else None
        )
        self._first_line = first["line"][0] + 1 if declared else 1
        first = first.filter(pl.col("line") >= self._first_line)
        heads = {mark: _head_by(mark, first) for mark in (*_DELIMITERS, WHITE_SPACE)}
        chosen = _DELIMITER_NAMES.get(options.delimiter or "", options.delimiter)
        if chosen and ('"' in chosen or "\n" in chosen):
            raise UsageError(f"--delimiter cannot be {chosen!r}. Try , or ; or tab or space.")
        self.delimiter: str = chosen or (declared and declared[1]) or _likeliest(heads, roles)
        self.head = heads.get(self.delimiter) or _head_by(self.delimiter, first)
        self.header = find_header(roles, self.head, options.header)
        separator = {"\t": "tabs", WHITE_SPACE: "white space"}.get(
            self.delimiter, repr(self.delimiter)
        )
        self.description = f"{encoding}, separated by {separator}"

    def records(self) -> Iterator[pl.DataFrame]:
        for block in Splitter(self.delimiter).records(numbered_lines(self._file, self._encoding)):
            yield block.filter(pl.col("line") >= self._first_line, ~is_blank())


def _head_by(delimiter: str, lines: pl.DataFrame) -> list[Record]:
    if delimiter == WHITE_SPACE:  # a header in a comment, as SNAP writes it
        lines = lines.with_columns(pl.col("raw").str.replace(r"^#\s+", "#"))
    return head_of(pl.concat(Splitter(delimiter).records([lines])))


def _likeliest(heads: dict[str, list[Record]], roles: list[Role]) -> str:
    def rows_of(mark: str) -> list[list[str]]:
        return [record.cells for record in heads[mark] if not record.cells[0].startswith("#")]

    def names_found(mark: str) -> int:
        return max((recognised(roles, row) for row in rows_of(mark) if len(row) > 1), default=0)

    def regularity(mark: str) -> float:
        rows, width = rows_of(mark), usual_width(heads[mark])
        # Baskets have no roles and no usual width.
        fitting = (len(cells) == width > 1 if roles else len(cells) > 1 for cells in rows)
        return sum(fitting) / max(len(rows), 1)

    if names_found(best := max(_DELIMITERS, key=names_found)) >= 2:
        return best
    best = max(_DELIMITERS, key=regularity)
    words = chain.from_iterable(rows_of(WHITE_SPACE))
    spaced = regularity(WHITE_SPACE) == 1 if roles else all(map(str.isdecimal, words))
    if (
        len(roles) != 1
        and spaced
        and (not regularity(best) or (best == "\t" and regularity(best) < 1))
    ):
        return WHITE_SPACE
    return best if regularity(best) or len(roles) < 2 else max(heads, key=regularity)
