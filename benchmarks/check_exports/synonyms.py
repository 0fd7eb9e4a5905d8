"""Whether the engines load synonyms for awkward queries, and fire them where they should."""

from benchmarks.check_exports.cases import as_lists, awkward_keys, expect, written
from benchmarks.opensearch import Index
from benchmarks.opensearch.server import Server
from benchmarks.solr import GUIDES_FILES, Core, Solr
from graphsim.export.synonyms import Querqy
from graphsim.export.synonyms import Solr as Synonyms
from graphsim.text.words import LUCENE_STOP_WORDS

_TITLES = {"pie": "apple pie recipe", "phone": "iphone", "both": "iphone pie recipe"}


def check(solr: Solr, opensearch: Server) -> None:
    _check_awkward_keys(solr, opensearch)
    _check_whole_queries(solr, opensearch)


def _check_awkward_keys(solr: Solr, opensearch: Server) -> None:
    keys = awkward_keys()
    as_queries = [(key, "iphone") for key in keys]
    lists = as_lists(as_queries + [(f"query{at}", key) for at, key in enumerate(keys)])
    schema = (GUIDES_FILES / "schema.xml").read_text()
    with_stop_words = schema.replace(
        'tokenizerFactory="solr.StandardTokenizerFactory"',
        'analyzer="org.apache.lucene.analysis.en.EnglishAnalyzer"',
    )
    for whole_queries in (False, True):
        print(f"Synonyms for {len(keys):,} keys, whole queries: {whole_queries}")
        synonyms = written(Synonyms(whole_queries=whole_queries), lists)
        solr.core(_TITLES, synonyms)
        Index(opensearch, _TITLES, synonyms)
        print("The same for an analyzer with stop words")
        synonyms = written(Synonyms(LUCENE_STOP_WORDS, whole_queries), lists)
        solr.core(_TITLES, synonyms, schema=with_stop_words)
    print("Querqy's synonyms, with a search for the query of every rule")
    core = solr.core(_TITLES, querqy_rules=written(Querqy(), lists))
    for rule in Querqy().loadable([lists]):
        core.search(rule.query, all_words=False)


def _check_whole_queries(solr: Solr, opensearch: Server) -> None:
    lists = as_lists([("apple", "iphone")])
    anywhere, whole = written(Synonyms(), lists), written(Synonyms(whole_queries=True), lists)
    set_ups: list[tuple[str, Core | Index, bool]] = [
        ("Solr", solr.core(_TITLES, anywhere), True),
        ("Solr, --whole-queries", solr.core(_TITLES, whole), False),
        ("OpenSearch", Index(opensearch, _TITLES, anywhere), True),
        ("OpenSearch, --whole-queries", Index(opensearch, _TITLES, whole), False),
        ("Querqy", solr.core(_TITLES, querqy_rules=written(Querqy(), lists)), False),
    ]
    for name, index, fires_inside in set_ups:
        print(f"The rule apple => iphone in {name}")
        expect("fires on 'Apple'", "phone" in index.search("Apple", all_words=True), True)
        longer = set(index.search("apple pie recipe", all_words=True))
        if fires_inside:
            expect("fires inside a longer query", longer, {"pie", "both"})
        else:
            expect("leaves a longer query alone", longer, {"pie"})
