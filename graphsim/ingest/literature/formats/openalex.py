"""Works from OpenAlex's API, its snapshot or its CSV download."""

import json

from graphsim.ingest.layouts.columns import Columns
from graphsim.ingest.layouts.names import names
from graphsim.ingest.literature.format import Cells, ExportFormat, as_id, elements
from graphsim.ingest.literature.work import Work


def _references(cell: str) -> list[Work]:
    listed = (one.get("id") if isinstance(one, dict) else one for one in elements(cell))
    return [Work(id=as_id(one), keeps_id=True) for one in listed]


def _with_abstract(cells: Cells) -> Cells:
    """OpenAlex gives an abstract as each word's positions."""
    try:
        places = json.loads(cells["word_positions"])
        words = sorted((place, word) for word in places for place in places[word] or ())
    except (ValueError, TypeError):
        return cells
    return cells | {"abstract": cells["abstract"] or " ".join(word for _, word in words)}


def _has_its_names_or_ids(columns: Columns) -> bool:
    ids = (value for at in columns.named(names("id")) for value in columns.values(at))
    return bool(columns.named(names("referencedworks"))) or any("openalex" in one for one in ids)


OPENALEX = ExportFormat(
    "OpenAlex",
    signatures=(names("id referencedworks"), names("id title"), names("id displayname")),
    columns={
        "references": ("referenced_works",),
        "id": ("id",),
        "doi": ("doi", "ids.doi"),
        "title": ("title", "display_name"),
        "abstract": ("abstract",),
        "word_positions": ("abstract_inverted_index",),
        "year": ("publication_year",),
    },
    references=_references,
    to_add_references="Ask OpenAlex for whole works, or name 'referenced_works' in select=",
    lists_ids=True,
    keeps_ids=True,
    tidy=_with_abstract,
    confirms=_has_its_names_or_ids,
)
