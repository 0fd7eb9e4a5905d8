"""Boosts in each engine's form. The benchmark check-exports loads them into real engines."""

import io
import json
from pathlib import Path
from xml.etree import ElementTree

import polars as pl
import pytest
from support.running import run_cli
from support.samples import write_csv

import graphsim
from graphsim.domain.shape import BOOST_FORMATS
from graphsim.errors import GraphsimError, UsageError
from graphsim.export.boosts import Elevate, OpenSearch, QuerqyBoosts
from graphsim.export.options import ExportOptions

CLICKS = [("kettle", "K1", 9), ("kettle", "K2", 3), ("oven", "O1", 20), ("mug", "M1", 5)]
AWKWARD = ['27" <b>&amp;', "two\nlines\tand a tab", "${home}", "相机 🎮"]


def written(format, lists):
    rows = [(query, key, 0.5) for query, keys in lists.items() for key in keys]
    table = pl.DataFrame(rows, ["source", "target", "score"], orient="row")
    format.write(format.loadable([table[:0], table]), file := io.BytesIO())
    return file.getvalue().decode()


def elevations(text):
    root = ElementTree.fromstring(text)
    return {query.get("text"): [doc.get("id") for doc in query] for query in root}


def test_elevate_keeps_text_and_order():
    lists = dict.fromkeys(AWKWARD, AWKWARD[::-1])
    assert elevations(written(Elevate(), lists)) == lists
    assert elevations(written(Elevate(), {"a\\b": ["c\\d"]})) == {"a\\\\b": ["c\\d"]}


def test_elevate_leaves_out_what_xml_forbids():
    text = written(elevate := Elevate(), {"bell\x07": ["A"], "tv": ["B\x00", "C", "\uffff"]})
    assert elevations(text) == {"tv": ["C"]}
    assert (elevate.pairs, elevate.left_out) == (1, {"a character that XML forbids": 3})


def test_opensearch_gets_a_field_for_each_rank_and_lasting_ids():
    text = written(OpenSearch(), {"bell\x07\n": AWKWARD[:2]})
    action, document = map(json.loads, text.splitlines())
    assert document == {"query": "bell\x07\n", "rank": {"1": AWKWARD[0], "2": AWKWARD[1]}}
    assert action["index"]["_id"] in written(OpenSearch(), {"bell\x07\n": ["other"]})
    assert text.endswith("\n")


def test_querqy_adds_each_result_and_weighs_it_by_its_rank():
    assert written(QuerqyBoosts("sku", weight=0.5), {"c#\nbook": ["B-2", "a#1"]}) == (
        '"c\\# book" =>\n'
        "  SYNONYM(0): sku:B-2\n"
        "  UP(1000.000000): * sku:B\\-2^=1\n"
        "  SYNONYM(0): sku:a\\#1\n"
        "  UP(500.000000): * sku:a\\#1^=1\n\n"
    )


def test_querqy_gets_no_rule_that_it_would_misread():
    queries = {query: ["A"] for query in ("16:9", "tv -used", "*", "a\\")}
    keys = ["a b", "a\nb", "$5", "100%%", "a\\#", "a=>", "shop:1"]
    text = written(querqy := QuerqyBoosts(), queries | {"x-men - 2": keys})
    assert (
        text == '"x-men - 2" =>\n  SYNONYM(0): id:shop:1\n  UP(1000.000000): * id:shop\\:1^=1\n\n'
    )
    assert (querqy.pairs, querqy.left_out.total()) == (1, 10)


@pytest.mark.parametrize("kind", [Elevate, OpenSearch, QuerqyBoosts])
def test_a_query_that_an_engine_cannot_tell_from_another_is_left_out(kind):
    text = written(format := kind(), {"smart tv": ["A", " "], "Smart  TV": ["B", "C"], " ": ["D"]})
    assert text == written(kind(), {"smart tv": ["A"]})
    assert (format.pairs, format.left_out.total()) == (1, 4)


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ({"format": "elevate", "id_field": "sku"}, "goes with `format='querqy'`"),
        ({"format": "querqy", "id_field": "a: b"}, "Name a field"),
        ({"format": "opensearch", "whole_queries": True}, "boosts and Querqy's rules always"),
    ],
)
def test_options_that_do_not_fit(chosen, message):
    with pytest.raises(UsageError, match=message):
        ExportOptions(**chosen)


@pytest.fixture(scope="module")
def shop(server, tmp_path_factory):
    with graphsim.connect(graph="exported boosts") as client:
        client.load_clicks(write_csv(CLICKS, name=tmp_path_factory.mktemp("log") / "log.csv"))
        client.compute("boosts")
        client.compute("boosts", name="best", top_k=1)
        client.compute("boosts", name="empty", min_score=2)
        client.compute("jaccard")
        yield client


def test_a_limit_keeps_the_busiest_queries_and_nothing_is_warned_of(shop, caplog):
    assert shop.export("out", "boosts", format="elevate", limit=2) == 3
    assert elevations(Path("out").read_text()) == {"oven": ["O1"], "kettle": ["K1", "K2"]}
    assert not [record for record in caplog.records if record.levelname == "WARNING"]
    flags = "--format", "querqy", "--id-field", "sku", "--limit", 1, "--graph", shop.graph
    assert "SYNONYM(0): sku:O1\n" in run_cli("export", "--measure", "boosts", *flags).stdout


@pytest.mark.parametrize("format", BOOST_FORMATS)
def test_the_guards_read_the_old_boosts(shop, format):
    def export(measure, **options):
        return shop.export("out", measure, format=format, **options)

    assert export("empty") == export("empty") == 0
    assert export("boosts") == export("boosts", max_change=0) == 4
    before = Path("out").read_bytes()
    with pytest.raises(GraphsimError, match="empty, and out has 3 rules"):
        export("empty")
    with pytest.raises(GraphsimError, match="1 of the 3 rules"):
        export("best", max_change=0.3)
    assert Path("out").read_bytes() == before
    assert export("best", max_change=0.4) == 3
    for foreign in b"tv, television\n", b"\xff\xfe\x00", b"<schema/>", b"[1]\n[2]\n", b"{}\n":
        Path("out").write_bytes(foreign)
        with pytest.raises(GraphsimError, match="it is not in"):
            export("empty")


@pytest.mark.parametrize(
    ("measure", "chosen", "cure"),
    [
        ("boosts", {"format": "solr"}, "boosts from `format='elevate'`.*`measure='intent'`"),
        ("jaccard", {"format": "opensearch"}, "synonyms from `format='solr'`.*`measure='boosts'`"),
        ("jaccard", {"format": "querqy", "id_field": "sku"}, "is for boosts"),
    ],
)
def test_a_format_for_the_other_kind_of_list_names_the_cure(shop, measure, chosen, cure):
    with pytest.raises(UsageError, match=cure):
        shop.export("out", measure, **chosen)
    assert not Path("out").exists()
