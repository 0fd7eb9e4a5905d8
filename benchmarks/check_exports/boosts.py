"""Whether boosts add results, keep their order, obey filters and go away, in each engine."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from benchmarks.check_exports.cases import as_lists, awkward_keys, expect, written
from benchmarks.opensearch import Index, load_boosts
from benchmarks.opensearch.server import Server
from benchmarks.solr import Core, Solr
from graphsim.export.boosts import BoostFormat, Elevate, OpenSearch, QuerqyBoosts

_TITLES = {"A": "apple pie", "B": "apple pie tin", "C": "iphone", "D": "oven", "E": "apple tart"}
_SOLD_OUT = {"D"}


@dataclass(frozen=True)
class Engine:
    name: str
    format: type[BoostFormat]
    load: Callable[[str], None]
    search: Callable[[str], list[str]]

    def boost(self, pairs: list[tuple[str, str]]) -> None:
        self.load(written(self.format(), as_lists(pairs)))


def check(solr: Solr, opensearch: Server) -> None:
    keys = awkward_keys()
    titles = _TITLES | dict.fromkeys(keys, "untitled")
    core = solr.core(titles, sold_out=_SOLD_OUT)
    querqy = solr.core(titles, querqy_rules="", sold_out=_SOLD_OUT)
    index = Index(opensearch, titles, sold_out=_SOLD_OUT)
    for engine in (
        Engine("Solr", Elevate, core.load_rules, partial(core.search, all_words=True)),
        Engine("Querqy", QuerqyBoosts, querqy.load_rules, partial(querqy.search, all_words=True)),
        Engine(
            "OpenSearch",
            OpenSearch,
            partial(load_boosts, opensearch),
            partial(index.search_with_loaded_boosts, all_words=True),
        ),
    ):
        print(f"Boosts in {engine.name}")
        _check_a_rule(engine)
        _check_awkward_keys(engine, keys)
    for name, searched in ("Solr", core), ("OpenSearch", index):
        print(f"Boosts that come with the search, in {name}")
        _check_given_boosts(searched, keys)


def _check_a_rule(engine: Engine) -> None:
    engine.boost([("apple pie", key) for key in ("C", "D", "discontinued", "B")])
    found = engine.search("apple pie")
    expect("add a result, keep the order and obey a filter", found, ["C", "B", "A"])
    expect("ignore case and spacing", engine.search(" APPLE  Pie "), found)
    expect("leave a longer query alone", engine.search("apple pie tin"), ["B"])
    engine.boost([("tart", "C")])
    expect("go when the next export lacks them", engine.search("apple pie"), ["A", "B"])
    engine.load(written(engine.format(), as_lists([("tart", "C")]).clear()))
    expect("all go with an empty export", engine.search("tart"), ["E"])


def _check_awkward_keys(engine: Engine, keys: list[str]) -> None:
    """An engine may skip a bad rule in silence, so every rule gets a search."""
    pairs = [(key, member) for key in keys for member in ("C", "B")]
    pairs += [(f"query{at}", member) for at, key in enumerate(keys) for member in (key, "B")]
    engine.boost(pairs)
    rules = list(engine.format().loadable([as_lists(pairs)]))
    failed = [rule for rule in rules if not _fires(engine, rule.query, rule.members)]
    expect(f"fire for all {len(rules):,} awkward rules", failed, [])


def _fires(engine: Engine, query: str, members: list[str]) -> bool:
    return engine.search(query)[: len(members)] == members


def _check_given_boosts(index: Core | Index, keys: list[str]) -> None:
    def search(text: str, *boosted: str) -> list[str]:
        boosts = [{"key": key, "rank": rank} for rank, key in enumerate(boosted, start=1)]
        return index.search(text, all_words=True, boosts=boosts)

    found = search("apple pie", "C", "D", "discontinued", "B")
    expect("add a result, keep the order and obey a filter", found, ["C", "B", "A"])
    expect("may be empty", search("apple pie"), ["A", "B"])
    failed = [key for key in keys if search("iphone", key, "B") != [key, "B", "C"]]
    expect(f"take all {len(keys):,} awkward keys", failed, [])
