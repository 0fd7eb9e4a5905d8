"""Polars and pandas frames, in and out."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support.samples import exported, random_edges, stored_edges, write_csv

import graphsim
from graphsim.errors import InputError, NotFoundError, UsageError

EDGES = random_edges("clicks", 1)
LOG = pl.DataFrame(EDGES, ["query", "url", "clicks"], orient="row")


def preview(frame, kind="clicks", **options):
    summary = getattr(graphsim.connect(), f"load_{kind}")(frame, dry_run=True, **options)
    return [tuple(row.values()) for row in summary.preview]


@pytest.mark.parametrize(
    "frame",
    [
        pl.DataFrame({"query": ["TV", 'a"\\'], "url": [7, 8], "clicks": [1.234, 2.0]}),
        pl.LazyFrame({"query": ["tv", 'a"\\'], "url": [7.0, 8.0], "clicks": [1.234, 2.0]}),
        pl.DataFrame(
            {"query": ["tv", 'a"\\'], "url": [7, 8], "clicks": [1.234, 2.0], "raw": b"\xff"}
        ),
        pd.DataFrame(
            {"query": ["tv", 'a"\\'], "url": [7, "8"], "clicks": [1.234, 2]}, index=[5, 3]
        ),
        pd.DataFrame(
            {
                "query": pd.Categorical(["tv", 'a"\\']),
                "url": pd.array([7, 8], "Int64"),
                "clicks": [1.234, 2],
                "day": pd.to_datetime([datetime.date(2026, 1, 1)] * 2),
                "note": [object(), None],
            }
        ).set_index(["query", "url"]),
    ],
)
def test_every_sort_of_column_is_read(frame):
    assert preview(frame) == [("tv", "7", 1.234), ('a"\\', "8", 2.0)]


def test_lists_in_a_cell():
    works = pd.DataFrame({"id": ["a", "b"], "references": [["b", "c"], np.array(["c"])]})
    assert [row[:2] for row in preview(works, "citations")] == [("a", "b"), ("a", "c"), ("b", "c")]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame({"query": ["a", "b"], "url": [1, np.nan]}), "data frame, line 2: no key"),
        (pd.DataFrame([["a", "b"]]), "Give its columns names"),
        (pd.DataFrame([["a", "b"]], columns=["x", "x"]), "a name of its own"),
        (pl.LazyFrame({"query": ["a"]}).select("url"), "Cannot read the data frame"),
        (pd.Series(range(500)), "Cannot load a Series"),
    ],
)
def test_a_bad_frame_is_named(frame, message):
    with pytest.raises((InputError, UsageError), match=message):
        preview(frame)


def test_a_frame_loads_as_its_file_does_and_only_once(client, new_client, cypher):
    by_file = new_client()
    by_file.load_clicks(write_csv(EDGES))
    client.load_clicks(LOG[:10])
    client.load_clicks(pd.DataFrame(LOG[10:].to_dict(as_series=False)))
    assert stored_edges(cypher, client.graph) == stored_edges(cypher, by_file.graph)
    in_other_chunks = pl.concat([LOG[10:13], LOG[13:]], rechunk=False)
    assert client.load_clicks(in_other_chunks).files[0].skipped
    assert [load.edges for load in client.unload(LOG[:10])] == [10]
    assert client.status()[0].edges == len(LOG) - 10


def test_side_files_may_be_frames_too(client):
    client.load_clicks(LOG)
    queries = LOG["query"].unique().sort()
    assert client.load_titles(pd.DataFrame({"url": ["t000"], "title": ["First"]})) == 1
    assert client.load_bids(pl.DataFrame({"keyword": queries[:3]})) == 3
    blocks = pl.DataFrame(
        {"verdict": "block", "query": [queries[0], None], "rewrite": queries[1:3]}
    )
    assert client.load_decisions(blocks).saved == 2
    assert [one.query for one in client.decisions()] == [queries[0], None]


def test_lists_come_back_as_a_frame(client):
    client.build_clicks(LOG, measure="cosine", top_k=3)
    rows = exported(client)
    assert client.lists().rows() == rows
    assert list(client.lists(frame="pandas").itertuples(index=False, name=None)) == rows
    last, first = rows[-1][0], rows[0][0]
    chosen = client.lists("cosine", keys=[last.upper(), first])
    assert chosen.rows() == [row for key in (last, first) for row in rows if row[0] == key]
    assert client.lists(keys=[]).schema == chosen.schema
    with pytest.raises(NotFoundError, match="Nearest keys"):
        client.lists(keys=first + "x")
