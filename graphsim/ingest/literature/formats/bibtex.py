"""BibTeX from Scopus or a reference manager. Only Scopus's older exports have references."""

from graphsim.ingest.layouts.names import names
from graphsim.ingest.literature.format import ExportFormat
from graphsim.ingest.literature.formats.scopus import FROM_SCOPUS, with_eid
from graphsim.ingest.literature.formats.web_of_science import FROM_WEB_OF_SCIENCE
from graphsim.ingest.literature.prose import written_references

BIBTEX = ExportFormat(
    "literature",
    signatures=(names("bibtextype"),),
    columns={
        "references": ("references",),
        "id": ("url",),
        "doi": ("doi",),
        "title": ("title",),
        "abstract": ("abstract",),
        "year": ("year", "date"),
        "authors": ("author",),
        "journal": ("journal", "journaltitle"),
        "volume": ("volume",),
        "page": ("pages", "art_number"),
    },
    references=written_references,
    to_add_references=f"{FROM_SCOPUS}. {FROM_WEB_OF_SCIENCE}",
    tidy=with_eid,
)
