"""The known export formats. The first one whose signature a file has reads it."""

from graphsim.ingest.literature.formats.bibtex import BIBTEX
from graphsim.ingest.literature.formats.crossref import CROSSREF
from graphsim.ingest.literature.formats.dimensions import DIMENSIONS
from graphsim.ingest.literature.formats.lens import LENS
from graphsim.ingest.literature.formats.openalex import OPENALEX
from graphsim.ingest.literature.formats.ris import RIS
from graphsim.ingest.literature.formats.scopus import SCOPUS
from graphsim.ingest.literature.formats.semantic_scholar import SEMANTIC_SCHOLAR
from graphsim.ingest.literature.formats.web_of_science import WEB_OF_SCIENCE

FORMATS = (
    DIMENSIONS,
    RIS,
    WEB_OF_SCIENCE,
    BIBTEX,
    LENS,
    OPENALEX,
    SEMANTIC_SCHOLAR,
    SCOPUS,
    CROSSREF,
)
