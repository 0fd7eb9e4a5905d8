"""Web of Science, as tagged text, a tab-separated file, a workbook or BibTeX."""

import re
from statistics import mode

from graphsim.ingest.layouts.names import names
from graphsim.ingest.literature.format import Cells, ExportFormat
from graphsim.ingest.literature.work import Work, first_number, surname
from graphsim.text.dois import dois_in

FROM_WEB_OF_SCIENCE = (
    "In Web of Science, search the Core Collection, export as a plain text file, and set 'Record "
    "Content' to 'Full Record and Cited References'"
)
CITED_REFERENCE = re.compile(
    r"(?i)(?:(?P<author>[^,]*(?:, [^,\d]{1,20})?), )?(?P<year>\d{4}), (?P<journal>.*?)"
    r"(?:, V(?P<volume>[a-z]?\d[^,]*))?(?:, P(?P<page>[a-z]{0,3}\d[^,]*))?(?:, (?:DOI|ARTN) .*)?"
)


def cited_references(cell: str) -> list[Work]:
    """Read references such as "Vale R, 2018, URBAN BOT, V4, P11, DOI 10.5555/moss"."""
    texts = (text.strip().removesuffix(".") for text in re.split(r"\n|;\s", cell))
    return [_reference(text) for text in texts if text]


def _reference(text: str) -> Work:
    dois = dois_in(text)  # it may give several, most often one DOI in several cases
    doi = mode(dois) if dois else None
    if "no title captured" in text.lower():
        return Work(doi=doi)
    if not (parts := CITED_REFERENCE.fullmatch(text)):
        return Work(doi=doi, text=text)
    return Work(
        doi=doi,
        author=surname(parts["author"] or ""),
        year=int(parts["year"]),
        journal=parts["journal"],
        volume=first_number(parts["volume"] or ""),
        page=first_number(parts["page"] or ""),
        text=text,
    )


def _with_one_prefix(cells: Cells) -> Cells:
    return cells | {"id": re.sub("(?i)^(isi|wos):", "WOS:", cells["id"])}


WEB_OF_SCIENCE = ExportFormat(
    "Web of Science",
    signatures=(
        names("pt ti"),
        names("pt cr"),
        names("ti cr"),
        names("articletitle utuniquewosid"),
        names("articletitle citedreferences"),
        names("bibtextype uniqueid"),
        names("bibtextype citedreferences"),
    ),
    columns={
        "references": ("CR", "Cited References"),
        "id": ("UT", "UT (Unique WOS ID)", "Unique-ID"),
        "doi": ("DI", "DOI"),
        "title": ("TI", "Article Title", "Title"),
        "abstract": ("AB", "Abstract"),
        "year": ("PY", "Publication Year", "Year"),
        "authors": ("AU", "Authors", "Author"),
        "journal": ("SO", "Source Title", "Journal"),
        "volume": ("VL", "Volume"),
        "page": ("BP", "Start Page", "Pages", "AR", "Article Number"),
    },
    references=cited_references,
    to_add_references=FROM_WEB_OF_SCIENCE,
    tidy=_with_one_prefix,
)
