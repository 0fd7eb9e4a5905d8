"""Whether real engines load the exports, and treat them as docs/search.md says."""

from benchmarks.check_exports import analyzers, boosts, synonyms
from benchmarks.common import Inputs
from benchmarks.opensearch.server import running_opensearch
from benchmarks.solr import running_solr


def check_exports(inputs: Inputs) -> None:
    """A file that an engine rejects, or a search that fails, ends this with its message."""
    with running_solr(inputs.cache) as solr, running_opensearch(inputs.cache) as opensearch:
        synonyms.check(solr, opensearch)
        analyzers.check(opensearch)
        boosts.check(solr, opensearch)


BENCHMARKS = (check_exports,)
