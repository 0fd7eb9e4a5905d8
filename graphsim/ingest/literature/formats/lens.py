"""The Lens's CSV and JSON, whose references are Lens IDs."""

from graphsim.ingest.layouts.names import names
from graphsim.ingest.literature.format import Cells, ExportFormat, as_id, elements
from graphsim.ingest.literature.work import Work


def _references(cell: str) -> list[Work]:
    listed = (one.get("lens_id") if isinstance(one, dict) else one for one in elements(cell))
    return [Work(id=_lens_id(one)) for one in listed]


def _lens_id(value: object) -> str | None:
    return (as_id(value) or "").upper() or None


def _tidy(cells: Cells) -> Cells:
    others = (one for one in elements(cells["other_ids"]) if isinstance(one, dict))
    doi = next((str(one.get("value")) for one in others if one.get("type") == "doi"), "")
    return cells | {"doi": cells["doi"] or doi, "id": cells["id"].upper()}


LENS = ExportFormat(
    "Lens",
    signatures=(names("lensid"),),
    columns={
        "references": ("References", "references.lens_id"),
        "id": ("Lens ID",),
        "doi": ("DOI",),
        "other_ids": ("external_ids",),
        "title": ("Title",),
        "abstract": ("Abstract",),
        "year": ("Publication Year", "year_published"),
    },
    references=_references,
    to_add_references="In the Lens, export as CSV or JSON, and add 'References' to the fields",
    lists_ids=True,
    tidy=_tidy,
)
