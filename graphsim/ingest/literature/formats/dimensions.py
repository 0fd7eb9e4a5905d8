"""Dimensions' export for bibliometric mapping, as CSV or a workbook."""

import re

from graphsim.ingest.layouts.names import names
from graphsim.ingest.literature.format import ExportFormat
from graphsim.ingest.literature.work import Work, first_number, surname, year_in
from graphsim.text.dois import as_doi

_REFERENCE = re.compile(
    r"(?P<authors>[^|]*)\|[^|]*\|(?P<journal>.*?)\|(?P<year>\d{4})?\|(?P<volume>[^|]*)\|[^|]*\|"
    r"(?P<pages>[^|]*)\|(?P<doi>[^|]*)\|(?P<id>pub\.\d+)?\|\d*\s*(?:;\s*|$)",
    re.IGNORECASE | re.DOTALL,
)


def _references(cell: str) -> list[Work]:
    """Read "[AUTHORS]|[THEIR IDS]|JOURNAL|YEAR|VOLUME|ISSUE|PAGES|DOI|ID|TIMES CITED;..."."""
    works, at = [], 0
    while at < len(cell):
        if not (parts := _REFERENCE.match(cell, at)):
            raise ValueError("a reference does not have Dimensions' ten fields")
        at = parts.end()
        works.append(
            Work(
                doi=as_doi(parts["doi"]),
                id=parts["id"] and parts["id"].lower(),
                author=surname(parts["authors"]),
                year=year_in(parts["year"] or ""),
                journal=parts["journal"] or None,
                volume=first_number(parts["volume"]),
                page=first_number(parts["pages"]),
            )
        )
    return works


DIMENSIONS = ExportFormat(
    "Dimensions",
    signatures=(names("publicationid pubyear"), names("publicationid title citedreferences")),
    columns={
        "references": ("Cited references",),
        "id": ("Publication ID",),
        "doi": ("DOI",),
        "title": ("Title",),
        "abstract": ("Abstract",),
        "year": ("PubYear",),
        "authors": ("Authors",),
        "journal": ("Source title", "Source title/Anthology title"),
        "volume": ("Volume",),
        "page": ("Pagination",),
    },
    references=_references,
    to_add_references="In Dimensions, choose 'Export for bibliometric mapping'",
    tidy=lambda cells: cells | {"id": cells["id"].lower()},
)
