"""Exports keep users' text as text."""

import csv
import io
import json
from pathlib import Path

import polars as pl
import pytest
from support.running import run_cli
from support.samples import FIGURE_3, exported, write_csv

from graphsim.errors import GraphsimError, InputError, UsageError
from graphsim.export import options
from graphsim.export.synonyms import Elasticsearch, Querqy, Solr
from graphsim.export.writers import EDGES, write_table
from graphsim.ingest.side_files import read_stop_words


def written(format, source, *targets):
    rows = [(source, target, 0.5 / rank, rank) for rank, target in enumerate(targets, start=1)]
    table = pl.DataFrame(rows, ["source", "target", "score", "rank"], orient="row")
    tables, file = [table[:0], table], io.BytesIO()
    if isinstance(format, str):
        write_table(format, EDGES, tables, file)
    else:
        format.write(format.loadable(tables), file)
    return file.getvalue().decode()


def test_solr():
    assert written(Solr(), "tv", "telly", "television") == "tv => tv, telly, television\n"
    assert (
        written(Solr(), "#1, a\\b", "x=>y", "c#\nd")
        == "\\#1\\, a\\\\b => \\#1\\, a\\\\b, x\\=>y, c# d\n"
    )


def test_querqy():
    wanted = '"27\\" c\\#" =>\n  SYNONYM(0.500000): a\\*\\\\b\n\n'
    assert written(Querqy(), '27" c#', "a*\\b", "x =>", "16:9") == wanted
    assert written(Querqy(), "16:9", "a") == written(Querqy(), "a\\", "b") == ""
    assert written(Querqy(), "a\\#", "b") == ""


def test_querqys_weights_can_be_scaled():
    assert written(Querqy(weight=0.1), "a", "b") == '"a" =>\n  SYNONYM(0.050000): b\n\n'


def test_querqy_gets_no_placeholder():
    text = written(querqy := Querqy(), "$5 gifts", "gifts under $50", "$10-$20", "a$ap")
    assert text == '"$5 gifts" =>\n  SYNONYM(0.166667): a$ap\n\n'
    assert (querqy.pairs, querqy.left_out.total()) == (1, 2)


def test_lucene_gets_no_term_that_its_analyzer_removes():
    keys = "???", "½", "bag for camera", "at&t", "it's here", "相机at", "forum", "相机"
    assert written(solr := Solr(), "bag", *keys) == f"bag => bag, {', '.join(keys[2:])}\n"
    assert solr.left_out == {"no letter or digit": 2}
    solr = Solr(read_stop_words("english"))
    assert written(solr, "bag", *keys) == "bag => bag, forum, 相机\n"
    assert written(solr, "the bag", "bag") == written(solr, "...", "bag") == ""
    assert solr.left_out == {"no letter or digit": 3, "a stop word": 5}


def test_stop_words_come_in_lucenes_two_forms():
    english = read_stop_words("english")
    assert len(english) == 33 and {"no", "not"} <= english and "from" not in english
    Path("stop.txt").write_text("# articles\nDer\ndie das | Snowball's comment\n\n")
    assert read_stop_words("stop.txt") == {"der", "die", "das"}
    with pytest.raises(InputError, match="no file"):
        read_stop_words("german")


def test_whole_queries_are_marked_on_the_left_only():
    assert written(Solr(whole_queries=True), "apple", "iphone") == (
        "_start_ apple _end_ => apple, iphone\n"
    )


def test_elasticsearch_gets_the_same_rules_with_lasting_ids():
    (rule,) = json.loads(written(Elasticsearch(), '27" tv', "a,b"))["synonyms_set"]
    assert rule["synonyms"] + "\n" == written(Solr(), '27" tv', "a,b")
    assert rule["id"] in written(Elasticsearch(), '27" tv', "other")
    assert rule["id"] not in written(Elasticsearch(), "tv", "a,b")
    assert json.loads(written(Elasticsearch(), "?", "a")) == {"synonyms_set": []}


def test_a_limit_keeps_pins_and_then_the_most_traffic(client, monkeypatch, caplog):
    clicks = {"a": 3, "???": 90, "b": 50, "c": 7, "d": 20}
    client.load_clicks(write_csv([(query, "shop", count) for query, count in clicks.items()]))
    client.compute("jaccard", rewrites=True, top_k=2)

    def queries(format="solr", **chosen):
        count = client.export("rules", format=format, **chosen)
        text = Path("rules").read_text()
        if format == "elasticsearch":
            text = "\n".join(rule["synonyms"] for rule in json.loads(text)["synonyms_set"])
        assert count == text.count(",")
        return [line.split()[0] for line in text.splitlines()]

    assert queries(limit=2) == ["b", "d"] and "no letter or digit" in caplog.text
    assert [row[0] for row in exported(client, limit=2)] == ["???", "???", "b", "b"]
    assert queries("elasticsearch") == ["b", "d", "c", "a"] and "a set" not in caplog.text
    client.pin("a", "d")
    monkeypatch.setattr(options, "RULES_PER_SET", 3)
    assert queries("elasticsearch") == ["a", "b", "d"] and "all that a set takes" in caplog.text
    flags = "--format", "solr", "--limit", 1, "--whole-queries", "--graph", client.graph
    assert run_cli("export", *flags).stdout == "_start_ a _end_ => a, d\n"


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ({"format": "elasticsearch", "limit": 10_001}, "10,000 rules a set"),
        ({"format": "querqy", "whole_queries": True}, "go with `format='solr'`"),
        ({"stop_words": "english"}, "go with `format='solr'`"),
        ({"weight": 0.5}, "goes with `format='querqy'`"),
        ({"limit": 0}, "at least 1"),
    ],
)
def test_options_that_do_not_fit(chosen, message):
    with pytest.raises(UsageError, match=message):
        options.ExportOptions(**chosen)


def test_csv_is_exact_and_the_spreadsheet_form_is_safe():
    keys = ["=1+1", "+a", "-a", "@a", "007", "1e5", "3-4", "a;=1", 'x,"y"\nz', "r2d2"]
    exact, safe = (
        list(csv.reader(io.StringIO(written(f, "=cmd", *keys)))) for f in ("csv", "spreadsheet")
    )
    assert [row[:2] for row in exact[1:]] == [["=cmd", key] for key in keys]
    assert [row[1] for row in safe[1:]] == [f"'{key}" for key in keys[:7]] + keys[7:]
    assert (safe[0][0], safe[1][0]) == ("\ufeffsource", "'=cmd")


def test_parquet_and_a_path_that_cannot_be_written(client):
    client.load_clicks(write_csv(FIGURE_3))
    client.compute()
    assert client.export("lists.parquet", format="parquet") == 12
    assert pl.read_parquet("lists.parquet").rows() == exported(client)
    with pytest.raises(GraphsimError, match="Cannot write"):
        client.export("no/such/folder.csv")
    assert not list(Path().glob(".*"))
