"""Split a file into rows and cells, by its format."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

from graphsim.errors import InputError
from graphsim.ingest.decoding.encodings import detect_encoding
from graphsim.ingest.decoding.lines import Lines
from graphsim.ingest.opening.files import JSON_START, InputFile
from graphsim.ingest.tables.access_log import REQUEST_START, AccessLog
from graphsim.ingest.tables.bibtex import bibtex
from graphsim.ingest.tables.graph_formats import GraphXml, Konect, MatrixMarket, Pajek
from graphsim.ingest.tables.json_lines import json_tables
from graphsim.ingest.tables.parquet import Parquet
from graphsim.ingest.tables.table import Grid, NamedColumns, TablePlan
from graphsim.ingest.tables.tagged import ris, web_of_science
from graphsim.ingest.tables.text import dialects
from graphsim.ingest.tables.workbook import sheets

_BY_FORMAT: dict[str, Callable[[str, Path, TablePlan], Iterable[Grid | NamedColumns]]] = {
    "parquet": lambda name, path, plan: [Parquet.at(name, path)],
    "zip": sheets,
}
_AS_EDGES = "Save it as GraphML, Pajek or an edge list"
_BY_FIRST_LINES: dict[str, Callable[[Lines], NamedColumns]] = {
    r"(?i)%%?MatrixMarket\s": MatrixMarket,
    r"%[ \t]*(a?sym|bip)[ \t]+\w+": Konect,
    r"(?i)(%.*\n|\*network.*\n)*\s*\*vertices\s": Pajek,
    r"(?s)\s*(<[?!].*)?<(graphml|gexf)[\s>]": GraphXml,
    r"(?i)(%.*\n|Scopus\s*\n|EXPORT DATE.*\n)*\s*@[a-z]+\s*\{": bibtex,
    r"(?i)(.*\n){0,8}TY  - ": ris,
    r"FN .*\nVR |PT \w\s*\n[A-Z]\w ": web_of_science,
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
}


def split(
    file: InputFile, plan: TablePlan, scratch: Path, least_columns: int
) -> list[Grid | NamedColumns]:
    """Return the tables that a file may hold, likeliest first.

    There is one for each separator, each sheet, or each list in JSON that may hold the rows.
    `least_columns` is how many columns every row should have, and 0 for rows of any length.
    """
    if file.format != "text":
        return [*_BY_FORMAT[file.format](file.name, file.on_disk(scratch), plan)]
    lines = Lines(file, detect_encoding(file, plan.encoding), plan.skip_lines or 0)
    start = _start(lines)
    if plan.preset == "access-log" or (plan.may_be_access_log and re.match(REQUEST_START, start)):
        return [AccessLog(lines)]
    if re.match(JSON_START, start):
        return [*json_tables(lines)]
    for pattern, table in _BY_FIRST_LINES.items():
        if re.match(pattern, start):
            return [table(lines)]
    for pattern, what in _NOT_READ.items():
        if re.match(pattern, start):
            raise InputError(f"{file.name} is {what}.")
    return [*dialects(lines, plan.delimiter, least_columns)]


def _start(lines: Lines) -> str:
    start = lines.file.first_text
    if start.startswith("<") and not lines.skipped:  # XML need not come in lines, nor as UTF-8
        return start
    return "".join(f"{line[:1000]}\n" for line in lines.first["raw"][:50])
