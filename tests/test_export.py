"""Exports keep users' text as text."""

import csv
import io
from pathlib import Path

import polars as pl
import pytest
from samples import FIGURE_3, exported, write_csv

from graphsim.errors import GraphsimError
from graphsim.export.writers import WRITERS


def written(format, source, *targets):
    rows = [(source, target, 0.5 / rank, rank) for rank, target in enumerate(targets, start=1)]
    table = pl.DataFrame(rows, ["source", "target", "score", "rank"], orient="row")
    WRITERS[format]([table[:0], table], file := io.BytesIO())
    return file.getvalue().decode()


def test_solr():
    assert written("solr", "tv", "telly", "television") == "tv => tv, telly, television\n"
    assert (
        written("solr", "#1, a\\b", "x=>y", "c#\nd")
        == "\\#1\\, a\\\\b => \\#1\\, a\\\\b, x\\=>y, c# d\n"
    )


def test_querqy():
    wanted = '"27\\" c\\#" =>\n  SYNONYM(0.500000): a\\*\\\\b\n\n'
    assert written("querqy", '27" c#', "a*\\b", "x =>", "16:9") == wanted
    assert written("querqy", "16:9", "a") == written("querqy", "a\\", "b") == ""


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
