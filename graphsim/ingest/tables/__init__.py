"""Split a file into rows and cells, by its format."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

from graphsim.errors import InputError
from graphsim.ingest.decoding.encodings import detect_encoding
from graphsim.ingest.decoding.lines import Lines
from graphsim.ingest.opening.files import InputFile
from graphsim.ingest.tables.graph_formats import GraphXml, Konect, MatrixMarket, Pajek
from graphsim.ingest.tables.json_lines import JsonLines
from graphsim.ingest.tables.parquet import Parquet
from graphsim.ingest.tables.table import Grid, NamedColumns, TablePlan
from graphsim.ingest.tables.text import dialects
from graphsim.ingest.tables.workbook import sheets

_BY_FORMAT: dict[str, Callable[[str, Path, TablePlan], Iterable[Grid | NamedColumns]]] = {
    "parquet": lambda name, path, plan: [Parquet(name, path)],
    "zip": sheets,
}
_AS_EDGES = "Save it as GraphML, Pajek or an edge list"
_BY_FIRST_LINES = {
    r"(?i)%%?MatrixMarket\s": MatrixMarket,
    r"%[ \t]*(a?sym|bip)[ \t]+\w+": Konect,
    r"(?i)(%.*\n|\*network.*\n)*\s*\*vertices\s": Pajek,
    r"(?s)\s*(<[?!].*)?<(graphml|gexf)[\s>]": GraphXml,
    r'\s*(\{\s*("|\n)|\[\s*(\{|\n))': JsonLines,
}
_NOT_READ = {
    r"(?i)\s*<(!doctype html|html[\s>]|table[\s>])": "HTML. If it is a failed download, fetch it "
    "again; else save its table as CSV",
    r"\s*<\?xml\s": "XML, but neither GraphML nor GEXF. Export its table as CSV",
    r"((#|Creator\s|Version\s).*\n)*\s*graph\s*\[": f"GML. {_AS_EDGES}",
    r"(//.*\n)*\s*(strict\s+)?(di)?graph(\s+(\w+|\".*\"))?\s*\{": f"Graphviz DOT. {_AS_EDGES}",
    r"(?i)dl[\s,]+n\w*\s*=": f"UCINET DL. {_AS_EDGES}",
    r"nodedef>": f"GDF. {_AS_EDGES}",
    r"(c(\s.*)?\n)*p (edge|sp|col|max) \d+ \d+": f"DIMACS. {_AS_EDGES}",
    r"(?i)(%.*\n)*@relation\s": "ARFF. Export its table as CSV",
    r"(%.*\n)*@[A-Za-z]+\{": "BibTeX, which lists papers and no links. Export citations as CSV",
    r"TY  - ": "RIS, which lists papers and no links. Export citations as CSV",
}


def split(
    file: InputFile, plan: TablePlan, scratch: Path, least_columns: int
) -> list[Grid | NamedColumns]:
    """Return the tables that a file may hold, likeliest first: one for each separator or sheet.

    `least_columns` is how many columns every row should have, and 0 for rows of any length.
    """
    if file.format != "text":
        return [*_BY_FORMAT[file.format](file.name, file.on_disk(scratch), plan)]
    lines = Lines(file, detect_encoding(file, plan.encoding), plan.skip_lines or 0)
    start = _start(lines)
    for pattern, table in _BY_FIRST_LINES.items():
        if re.match(pattern, start):
            return [table(lines)]
    for pattern, what in _NOT_READ.items():
        if re.match(pattern, start):
            raise InputError(f"{file.name} is {what}.")
    return [*dialects(lines, plan.delimiter, least_columns)]


def _start(lines: Lines) -> str:
    start = lines.file.start.decode("latin-1").replace("\0", "").lstrip("\xef\xbb\xbf\xfe\xff \r\n")
    if start.startswith("<") and not lines.skipped:  # XML need not come in lines, nor as UTF-8
        return start
    return "".join(f"{line[:1000]}\n" for line in lines.first["raw"][:50])
