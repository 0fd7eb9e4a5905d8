"""Write a database's nodes and relationships as CSV files for Neo4j's offline importer."""

import shlex
from collections.abc import Iterable
from pathlib import Path

import polars as pl

from graphsim.store.database import Row

_TYPES: dict[object, str] = {
    pl.String: "string",
    pl.Int64: "long",
    pl.Int8: "byte",
    pl.Float64: "double",
    pl.Boolean: "boolean",
}
_LEAST_BUFFER = 4 * 2**20
_SCRIPT = """#!/bin/sh
# Usage: sh import.sh [DATABASE]
# Run it as Neo4j's user, before the server's first start. It refuses a database that exists.
# Then start the server and run schema.cypher, or any graphsim command.
cd "$(dirname "$0")" || exit
# The importer would write its report into this folder, which Neo4j's user may only read.
reports=$(mktemp -d) || exit
neo4j-admin database import full "${{1:-neo4j}}" \\
  --report-file="$reports/import.report" \\
  {arguments} || exit
rm -r "$reports"
"""


class ImportFiles:
    """A folder of import files. It numbers the nodes, which spares the importer a slow lookup."""

    def __init__(self, folder: Path, listed_texts: Iterable[str]) -> None:
        """`listed_texts` are all texts in list properties. The separator must not occur in them."""
        self.folder = folder
        self.nodes = self.edges = 0
        taken = set("".join(listed_texts))
        unprintable = map(chr, [*range(0x1F, 0x0D, -1), *range(0xE000, 0xF900)])
        self._separator = next(mark for mark in unprintable if mark not in taken)
        self._files: dict[tuple[str, ...], str] = {}
        """The name of the file for each flag and header."""
        self._files_with_line_breaks: set[str] = set()
        self._longest_row = 0

    def add_nodes(self, label: str, properties: pl.DataFrame) -> int:
        """Return the first node's id. The other nodes' ids count up from there."""
        first, self.nodes = self.nodes, self.nodes + len(properties)
        ids = pl.int_range(first, self.nodes, eager=True).alias(":ID")
        self._append("--nodes", ":LABEL", label, ids.to_frame(), properties)
        return first

    def add_record(self, label: str, record: Row) -> None:
        columns = (
            pl.Series(name, [memoryview(value).cast("b").tolist()], pl.List(pl.Int8))
            if isinstance(value, bytes)
            else pl.Series(name, [value])
            for name, value in record.items()
            if value is not None
        )
        self.add_nodes(label, pl.DataFrame(list(columns)))

    def add_edges(self, type: str, edges: pl.DataFrame) -> None:
        """`source` and `target` hold node ids, and the other columns properties."""
        self.edges += len(edges)
        ends = edges.select(pl.col("source").alias(":START_ID"), pl.col("target").alias(":END_ID"))
        self._append("--relationships", ":TYPE", type, ends, edges.drop("source", "target"))

    def arguments(self) -> list[str]:
        """Return the arguments for `neo4j-admin database import full`, to be run in the folder."""
        words = [
            "--id-type=actual",
            "--bad-tolerance=0",
            f"--array-delimiter=U+{ord(self._separator):04X}",
            f"--read-buffer-size={max(_LEAST_BUFFER, 4 * self._longest_row)}",
        ]
        if broken := sorted(self._files_with_line_breaks):
            words += ["--multiline-fields-format=v2", f"--multiline-fields={','.join(broken)}"]
        return words + [flag + file for (flag, *_), file in self._files.items()]

    def _append(
        self, flag: str, role: str, name: str, ids: pl.DataFrame, properties: pl.DataFrame
    ) -> None:
        if not len(ids):
            return
        table = ids.with_columns(map(self._as_field, properties))
        # A label or type is quicker in the flag than in a column, but not every name fits there.
        if name.isascii() and name.isidentifier():
            flag = f"{flag}={name}="
        else:
            flag, table = f"{flag}=", table.with_columns(pl.lit(name).alias(role))
        layout = flag, *table.columns
        is_new = layout not in self._files
        if is_new:
            stem = name.lower() if role not in table.columns else flag.strip("-=")
            # Neo4j 2026 refuses a name that has no folder.
            self._files[layout] = f"./{len(self._files) + 1:02}-{stem}.csv"
        file = self._files[layout]
        texts = [column for column in table if column.dtype == pl.String]
        if any(text.str.contains_any(["\n", "\r"]).any() for text in texts):
            self._files_with_line_breaks.add(file)
        longest = sum(text.str.len_bytes().fill_null(0).to_numpy().max() for text in texts)
        self._longest_row = max(self._longest_row, int(longest))
        with (self.folder / file).open("ab") as output:
            table.write_csv(output, include_header=is_new, quote_style="non_numeric")

    def _as_field(self, column: pl.Series) -> pl.Series:
        """Return the column as the importer reads it, with its type in its name."""
        if not isinstance(column.dtype, pl.List):
            return column.alias(f"{column.name}:{_TYPES[column.dtype.base_type()]}")
        type = _TYPES[column.dtype.inner.base_type()]
        joined = column.cast(pl.List(pl.String)).list.join(self._separator)
        return joined.alias(f"{column.name}:{type}[]")


def import_script(arguments: list[str]) -> str:
    """Return a shell script that runs the importer on the files beside the script."""
    return _SCRIPT.format(arguments=" \\\n  ".join(map(shlex.quote, arguments)))
