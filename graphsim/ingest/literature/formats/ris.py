"""RIS, with its references in CR lines, or in a note as Scopus writes them."""

from graphsim.ingest.layouts.names import names
from graphsim.ingest.literature.format import Cells, ExportFormat
from graphsim.ingest.literature.formats.scopus import FROM_SCOPUS, with_eid
from graphsim.ingest.literature.formats.web_of_science import (
    CITED_REFERENCE,
    FROM_WEB_OF_SCIENCE,
    cited_references,
)
from graphsim.ingest.literature.prose import written_reference, written_references
from graphsim.ingest.literature.work import Work


def _references(cell: str) -> list[Work]:
    """CR lines have one reference each, and Scopus's note has all in one line."""
    lines = cell.split("\n")
    if 2 * sum(bool(CITED_REFERENCE.fullmatch(line)) for line in lines) > len(lines):
        return cited_references(cell)
    return list(map(written_reference, lines)) if len(lines) > 1 else written_references(cell)


def _tidy(cells: Cells) -> Cells:
    return with_eid(cells | {"id": f"{cells['id']} {cells['link']}"})


RIS = ExportFormat(
    "literature",
    signatures=(names("ty ti"), names("ty t1"), names("ty do")),
    columns={
        "references": ("references", "CR"),
        "id": ("AN",),
        "link": ("UR",),
        "doi": ("DO", "DI"),
        "title": ("TI", "T1"),
        "abstract": ("AB", "N2"),
        "year": ("PY", "Y1", "DA"),
        "authors": ("AU", "A1"),
        "journal": ("T2", "JO", "JF"),
        "volume": ("VL",),
        "page": ("SP", "C7"),
    },
    references=_references,
    to_add_references=f"{FROM_SCOPUS}. {FROM_WEB_OF_SCIENCE}",
    tidy=_tidy,
)
