"""Whether each change that docs/search.md warns of really breaks the synonyms in OpenSearch."""

from typing import Any

from benchmarks.check_exports.cases import as_lists, expect, written
from benchmarks.opensearch import Index, guides_body
from benchmarks.opensearch.server import OpenSearchError, Server
from graphsim.export.synonyms import Solr as Synonyms

_TITLES = {"sims": "The Sims 3", "gears": "Gears of War", "pad": "Xbox360 pad", "halo": "Halo"}
_PAIRS = [
    ("the sims", "halo"),
    ("gow", "gears war"),
    ("gw", "gears of war"),
    ("xpad", "xbox360 pad"),
    ("xpad", "halo"),
]
_SPLITTER = "word_delimiter_graph"


def check(server: Server) -> None:
    print("The guide's analyzer in OpenSearch")
    index = _index(server, _settings())
    found = [_hits(index, text) for text in ("the sims", "gow", "gw", "xpad")]
    wanted = [{"sims", "halo"}, {"gears"}, {"gears"}, {"pad", "halo"}]
    expect("finds the query and all its rewrites", found, wanted)
    _check_requests(index)
    _check_stop_words(server)
    _check_marks(server)
    _check_word_delimiter(server)
    _check_reloading(index)


def _settings() -> Any:
    return guides_body("products-index.json")


def _with_filter(name: str, is_before_synonyms: bool) -> Any:
    """Return the guide's settings with one more filter, for the titles and for the searches."""
    settings = _settings()
    analyzers = settings["settings"]["analysis"]["analyzer"]
    analyzers["titles"]["filter"].insert(1, name)
    searches = analyzers["searches"]["filter"]
    searches.insert(searches.index("synonyms" if is_before_synonyms else "possessive"), name)
    return settings


def _index(server: Server, settings: Any) -> Index:
    synonyms = written(Synonyms(whole_queries=True), as_lists(_PAIRS))
    return Index(server, _TITLES, synonyms, settings)


def _hits(index: Index, text: str, query: Any = None) -> set[str]:
    if query:
        return set(index.search_by({"query": query}, text, all_words=True))
    return set(index.search(text, all_words=True))


def _check_requests(index: Index) -> None:
    as_phrases = {"multi_match": {"query": "{{text}}", "fields": ["title"], "operator": "and"}}
    expect("with phrase queries, 'gears war' finds nothing", _hits(index, "gow", as_phrases), set())
    simple = {"query": "{{text}}", "fields": ["title"], "default_operator": "and"}
    found = _hits(index, "the sims", {"simple_query_string": simple})
    expect("with simple_query_string, a rule for two words does not fire", found, {"sims"})


def _check_stop_words(server: Server) -> None:
    after = _index(server, _with_filter("stop", is_before_synonyms=False))
    expect("a stop filter after the synonyms loses 'the sims'", _hits(after, "the sims"), {"halo"})
    before = _index(server, _with_filter("stop", is_before_synonyms=True))
    found = _hits(before, "the sims"), _hits(before, "gw")
    expect("a stop filter before them loses rules with a stop word", found, ({"sims"}, set()))


def _check_marks(server: Server) -> None:
    settings = _settings()
    del settings["settings"]["analysis"]["filter"]["synonyms"]["synonym_analyzer"]
    found = _hits(_index(server, settings), "gow")
    expect("without synonym_analyzer, no rule fires", found, set())

    settings = _settings()
    del settings["settings"]["analysis"]["analyzer"]["searches"]["char_filter"]
    by_id = {"multi_match": {"query": "{{text}}", "fields": ["id"]}}
    index = _index(server, settings)
    found = _hits(index, "pad", by_id), _hits(index, "_start_ pad _end_", by_id)
    expect("marks from the application break other fields", found, ({"pad"}, set()))


def _check_word_delimiter(server: Server) -> None:
    after = _index(server, _with_filter(_SPLITTER, is_before_synonyms=False))
    expect(f"{_SPLITTER} after the synonyms loses a rewrite", _hits(after, "xpad"), {"pad"})
    settings = _with_filter(_SPLITTER, is_before_synonyms=True)
    expect("before them, no rule fires", _hits(_index(server, settings), "gow"), set())

    synonyms = settings["settings"]["analysis"]["filter"]["synonyms"]
    del synonyms["synonym_analyzer"]
    synonyms["lenient"] = True
    is_rejected = False
    try:
        _index(server, settings)
    except OpenSearchError as error:
        is_rejected = "cannot be used to parse synonyms" in str(error)
    expect("without synonym_analyzer it is rejected, even if lenient", is_rejected, True)

    settings = _settings()
    splitting = {"tokenizer": "whitespace", "filter": [_SPLITTER, "lowercase"]}
    settings["settings"]["analysis"]["analyzer"]["parts"] = splitting
    parts = {"type": "text", "analyzer": "parts"}
    settings["mappings"]["properties"]["title"]["fields"] = {"parts": parts}
    both = guides_body("search.json")["source"]["query"]["bool"]["must"]
    both["multi_match"]["fields"].append("title.parts")
    index = _index(server, settings)
    found = _hits(index, "xpad", both), _hits(index, "xbox 360", both)
    expect("in a field of its own, it works beside them", found, ({"pad", "halo"}, {"pad"}))


def _check_reloading(index: Index) -> None:
    index.reload(written(Synonyms(whole_queries=True), as_lists([("gow", "halo")])))
    expect("closing and opening the index loads a new file", _hits(index, "gow"), {"halo"})
