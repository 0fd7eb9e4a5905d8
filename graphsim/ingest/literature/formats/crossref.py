"""Works from Crossref's API or its public data file."""

from typing import Any

from graphsim.ingest.layouts.names import names
from graphsim.ingest.literature.format import Cells, ExportFormat, elements
from graphsim.ingest.literature.prose import written_reference
from graphsim.ingest.literature.work import Work, first_number, plain_text, surname, year_in
from graphsim.text.dois import as_doi


def _reference(given: Any) -> Work:
    """A publisher gives a DOI, some fields, one sentence, or any mix of these."""
    if not isinstance(given, dict):
        return Work(doi=as_doi(str(given)))
    parts = {name.lower(): plain_text(str(value)) for name, value in given.items() if value}
    written = written_reference(parts.get("unstructured", ""))
    return Work(
        doi=as_doi(parts.get("doi", "")) or written.doi,
        title=parts.get("article-title") or parts.get("volume-title") or written.title,
        author=surname(_without_initials(parts.get("author", ""))) or written.author,
        year=year_in(parts.get("year", "")) or written.year,
        journal=parts.get("journal-title") or parts.get("series-title") or written.journal,
        volume=first_number(parts.get("volume", "")) or written.volume,
        page=first_number(parts.get("first-page", "")) or written.page,
        text=written.text,
    )


def _without_initials(name: str) -> str:
    """Some publishers write "RJ Vale"."""
    first, _, rest = name.partition(" ")
    return rest if first.isupper() and len(first) <= 3 and not rest.isupper() and rest else name


def _first(cell: str) -> Any:
    return next(iter(elements(cell)), "") if cell.startswith("[") else cell


def _tidy(cells: Cells) -> Cells:
    author = _first(cells["authors"])
    return cells | {
        "title": str(_first(cells["title"])),
        "journal": str(_first(cells["journal"])),
        "authors": str(author.get("family") or "") if isinstance(author, dict) else "",
    }


CROSSREF = ExportFormat(
    "Crossref",
    signatures=(names("doi reference"), names("doi title")),
    columns={
        "references": ("reference", "reference.DOI"),
        "doi": ("DOI",),
        "title": ("title",),
        "abstract": ("abstract",),
        "year": ("issued.date-parts", "published.date-parts", "published-print.date-parts"),
        "authors": ("author",),
        "journal": ("container-title",),
        "volume": ("volume",),
        "page": ("page", "article-number"),
    },
    references=lambda cell: list(map(_reference, elements(cell))),
    to_add_references="Ask Crossref with filter=has-references:true, and name 'reference' in any "
    "select=",
    lists_ids=True,
    tidy=_tidy,
    confirms=lambda columns: any(map(columns.holds_lists, columns.named(names("reference title")))),
)
