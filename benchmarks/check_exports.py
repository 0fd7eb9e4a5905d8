"""Whether Solr and Querqy load the rules for awkward queries, which are synthetic."""

import io
import random
import sys

import polars as pl

from benchmarks.common import Inputs
from benchmarks.solr import GUIDES_FILES, Solr, running_solr
from graphsim.export.rules import Querqy, RuleFormat
from graphsim.export.rules import Solr as Synonyms
from graphsim.text.words import LUCENE_STOP_WORDS, query_key

_KNOWN = [
    "no mercy",
    "this not that",
    "far from home",
    "gifts under $50",
    "$10-$20",
    "???",
    "bag for camera",
    "16:9",
    '27" tv',
    "c#",
    "a\\",
]
_PIECES = [
    *"$?#*\"'\\,=>:;+-@{}[]()<&|!~^/%._  ",
    *[
        "=>",
        "$1",
        "50",
        "for",
        "the",
        "it's",
        "at",
        "bag",
        "tv",
        "é",
        "ß",
        "相机",
        "½",
        "🎮",
        "\u0301",
    ],
]
_TITLES = {"pie": "apple pie recipe", "phone": "iphone", "both": "iphone pie recipe"}


def _awkward_lists(count: int = 3000) -> pl.DataFrame:
    chance = random.Random(0)
    made_up = ("".join(chance.choices(_PIECES, k=chance.randint(1, 5))) for _ in range(count))
    keys = [key for key in dict.fromkeys(map(query_key, [*_KNOWN, *made_up])) if key]
    pairs = [(key, "iphone") for key in keys]
    pairs += [(f"query{at}", key) for at, key in enumerate(keys)]
    table = pl.DataFrame(pairs, ["source", "target"], orient="row")
    return table.with_columns(score=0.5, rank=1)


def _written(format: RuleFormat, lists: pl.DataFrame) -> str:
    format.write(format.loadable([lists]), file := io.BytesIO())
    print(f"  {format.pairs:,} pairs written; left out: {dict(format.left_out)}", flush=True)
    return file.getvalue().decode()


def _check_whole_queries(solr: Solr) -> None:
    lists = pl.DataFrame({"source": ["apple"], "target": "iphone", "score": 0.9, "rank": 1})
    for name, core, fires_inside in (
        ("anywhere", solr.core(_TITLES, _written(Synonyms(), lists)), True),
        (
            "--whole-queries",
            solr.core(_TITLES, _written(Synonyms(whole_queries=True), lists)),
            False,
        ),
        ("querqy", solr.core(_TITLES, querqy_rules=_written(Querqy(), lists)), False),
    ):
        whole, longer = (
            core.search(text, all_words=True) for text in ("Apple", "apple pie recipe")
        )
        print(f"{name}: 'Apple' finds {whole}, 'apple pie recipe' {longer}")
        if "phone" not in whole or "pie" not in longer or ("both" in longer) != fires_inside:
            sys.exit("That is not what the guide says.")


def check_exports(inputs: Inputs) -> None:
    """A file that Solr rejects, or a search that fails, ends this with Solr's message."""
    lists = _awkward_lists()
    with_stop_words = (
        (GUIDES_FILES / "schema.xml")
        .read_text()
        .replace(
            'tokenizerFactory="solr.StandardTokenizerFactory"',
            'analyzer="org.apache.lucene.analysis.en.EnglishAnalyzer"',
        )
    )
    with running_solr(inputs.cache) as solr:
        for whole_queries in (False, True):
            print(f"Synonyms, whole queries: {whole_queries}; then for an analyzer with stop words")
            solr.core(_TITLES, _written(Synonyms(whole_queries=whole_queries), lists))
            synonyms = _written(Synonyms(LUCENE_STOP_WORDS, whole_queries), lists)
            solr.core(_TITLES, synonyms, schema=with_stop_words)
        print("Querqy, with a search for the query of every rule")
        core = solr.core(_TITLES, querqy_rules=_written(Querqy(), lists))
        for rule in Querqy().loadable([lists]):
            core.search(rule.query, all_words=False)
        _check_whole_queries(solr)


BENCHMARKS = (check_exports,)
