"""Scopus's CSV, whose references are written out with semicolons between them."""

import re

from graphsim.ingest.layouts.columns import Columns
from graphsim.ingest.layouts.names import names, simple
from graphsim.ingest.literature.format import Cells, ExportFormat
from graphsim.ingest.literature.prose import written_references

FROM_SCOPUS = "In Scopus, export as CSV, and tick 'Include references' under 'Other information'"
# The header is in the language of Scopus's interface.
_REFERENCES = "References", "参考文献", "Пристатейные ссылки", "Referencias"


def with_eid(cells: Cells) -> Cells:
    """Take the id from the record's link, and drop the text that stands for a missing field."""
    eid = re.search(r"2-s2\.0-\d+|wos:\w+", cells["id"].lower())
    given = {name: text for name, text in cells.items() if not re.match(r"\[No \w.*\]$", text)}
    return given | {"id": eid[0].replace("wos:", "WOS:") if eid else ""}


def _has_written_references(columns: Columns) -> bool:
    """A table of one's own may have the same columns, with keys as its references."""
    cells = [
        cell for at in columns.named(tuple(map(simple, _REFERENCES))) for cell in columns.values(at)
    ]
    return not cells or any(
        re.search(r"\w\w, .*\(\d{4}\)|\w\., \(\d{4}\) ", cell) for cell in cells
    )


SCOPUS = ExportFormat(
    "Scopus",
    signatures=(
        names("eid title"),
        names("title references"),
        names("doi references"),
        *(names(f"eid {simple(name)}") for name in _REFERENCES),
        names("authors title year sourcetitle"),
    ),
    columns={
        "references": _REFERENCES,
        "id": ("EID", "Link"),
        "doi": ("DOI",),
        "title": ("Title", "Titles", "文献标题", "タイトル", "Название документа", "Título"),
        "abstract": ("Abstract", "摘要", "抄録", "Краткое описание", "Resumen"),
        "year": ("Year", "年份", "出版年", "Год", "Año"),
        "authors": ("Authors", "作者", "著者名", "Авторы", "Autores"),
        "journal": ("Source title",),
        "volume": ("Volume",),
        "page": ("Page start", "Art. No."),
    },
    references=written_references,
    to_add_references=FROM_SCOPUS,
    tidy=with_eid,
    confirms=_has_written_references,
)
