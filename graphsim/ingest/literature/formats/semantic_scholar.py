"""Papers from Semantic Scholar's API."""

import re
from typing import Any

from graphsim.ingest.layouts.columns import Columns
from graphsim.ingest.layouts.names import names, simple
from graphsim.ingest.literature.format import ExportFormat, as_id, elements
from graphsim.ingest.literature.work import Work, plain_text, year_in
from graphsim.text.dois import as_doi


def _reference(given: Any) -> Work:
    if not isinstance(given, dict):
        return Work(id=as_id(given), keeps_id=True)
    parts = {simple(name): value for name, value in given.items()}
    others = parts.get("externalids")
    doi = as_doi(str(others.get("DOI"))) if isinstance(others, dict) else None
    if paper := as_id(parts.get("paperid", parts.get("id"))):
        return Work(doi=doi, id=paper, keeps_id=True)
    title = plain_text(str(parts.get("title") or ""))
    return Work(doi=doi, title=title or None, year=year_in(str(parts.get("year"))))


def _has_its_lists_or_ids(columns: Columns) -> bool:
    ids = (value for at in columns.named(names("paperid")) for value in columns.values(at))
    has_lists = any(map(columns.holds_lists, columns.named(names("references"))))
    return has_lists or any(re.fullmatch("[0-9a-f]{40}", one) for one in ids)


SEMANTIC_SCHOLAR = ExportFormat(
    "Semantic Scholar",
    signatures=(names("paperid references"), names("paperid title")),
    columns={
        "references": ("references", "references.paperId"),
        "id": ("paperId",),
        "doi": ("externalIds.DOI", "doi"),
        "title": ("title",),
        "abstract": ("abstract",),
        "year": ("year",),
    },
    references=lambda cell: list(map(_reference, elements(cell))),
    to_add_references="Ask Semantic Scholar with fields=title,abstract,year,externalIds,references",
    lists_ids=True,
    keeps_ids=True,
    confirms=_has_its_lists_or_ids,
)
