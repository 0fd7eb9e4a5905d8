"""No reader takes a part of a result for the whole."""

import io
import re
from pathlib import Path

import pytest
from py2neo import Graph
from support.killing import before_statement, killed_at
from support.running import ROOT
from support.samples import FIGURE_3, exported, graph_of, lists_of, write_csv
from typer.testing import CliRunner

from graphsim import measures, ogm
from graphsim.cli import app
from graphsim.errors import NotFoundError
from graphsim.review.backend import ReviewBackend

CREATING, REVISING = "CREATE (a)-[s:", "$kept[at]"
WHOLE = lists_of(measures.Jaccard(), graph_of("clicks", FIGURE_3), 10)


@pytest.fixture
def shop(client, monkeypatch):
    monkeypatch.setattr("graphsim.store.list_writer.EDGES_PER_TRANSACTION", 1)
    client.load_clicks(write_csv(FIGURE_3))
    return client


def is_finished(shop):
    """By the Cypher in the docs, which `status` must agree with."""
    (text,) = re.findall(
        r"RETURN EXISTS.*?AS finished", (ROOT / "docs/reading.md").read_text(), re.S
    )
    (row,) = shop.cypher(text, {"measure": "jaccard"}).rows
    assert row["finished"] == shop.status()[0].results[0].finished
    return row["finished"]


def assert_no_reader_takes_it(shop, server, message):
    database = Graph(server.uri, auth=(server.username, server.password))
    for read in (
        lambda: shop.export("shipped.txt", format="solr"),
        lambda: shop.similar("pc"),
        lambda: shop.lists(keys="pc"),
        lambda: shop.cypher("rewrites", {"query": "pc", "measure": "jaccard"}),
        lambda: shop.cypher("RETURN $measure"),
        lambda: shop.review().close(),
        ogm.Query.find(database, "pc", shop.graph).similar,
    ):
        with pytest.raises(NotFoundError, match=message):
            read()
    assert not Path("shipped.txt").exists()
    found = shop.explain("camera", "digital camera")
    assert (found.score, found.stored_rank) == (1, None) and message in found.notes[0]
    assert not is_finished(shop)


def test_a_first_compute_that_was_killed(shop, server):
    with killed_at(CREATING, skipped=2):
        shop.compute("jaccard")
    assert_no_reader_takes_it(shop, server, "is unfinished")
    assert 0 < shop.status()[0].results[0].edges < len(WHOLE)
    assert "unfinished" in CliRunner().invoke(app, ["status", "--graph", shop.graph]).output
    shop.compute("jaccard", for_keys="pc")
    shop.load_clicks(write_csv(FIGURE_3[:1]))
    with pytest.raises(NotFoundError, match="is unfinished.*`refresh..`"):
        shop.lists()
    shop.refresh()
    assert exported(shop) == WHOLE and is_finished(shop)


def test_a_compute_with_other_parameters_that_was_killed(shop, server):
    shop.compute("jaccard")
    with killed_at(REVISING, skipped=1):
        shop.compute("jaccard", top_k=1)
    assert_no_reader_takes_it(shop, server, "is unfinished")
    shop.refresh()
    assert exported(shop) == [row for row in WHOLE if row[3] == 1]


def test_a_drop_that_was_killed(shop, server):
    shop.compute("jaccard")
    with killed_at("DELETE result"):
        shop.drop_result("jaccard")
    assert_no_reader_takes_it(shop, server, "is half dropped")
    with pytest.raises(NotFoundError, match="is half dropped.*`drop_result..`"):
        shop.compute("jaccard", for_keys="pc")
    shop.compute("jaccard")
    assert exported(shop) == WHOLE


@pytest.mark.parametrize("keys", [None, ["tv", "camera"]])
def test_more_lists_for_a_result_of_chosen_nodes(shop, keys):
    shop.compute("jaccard", for_keys="pc")
    with killed_at(CREATING, skipped=1):
        shop.compute("jaccard", for_keys=keys)
    with pytest.raises(NotFoundError, match="is unfinished"):
        exported(shop)
    shop.compute("jaccard", for_keys=keys)
    assert exported(shop) == [row for row in WHOLE if not keys or row[0] in ("pc", *keys)]


def test_recommend_waits_for_the_last_list(shop):
    with killed_at(CREATING, skipped=1):
        shop.compute("cosine", side="results")
    with pytest.raises(NotFoundError, match="is unfinished"):
        shop.recommend("hp")


@pytest.mark.parametrize("job", ["refresh", "compute"])
def test_a_result_stays_readable_while_it_is_brought_up_to_date(shop, job):
    shop.compute("jaccard")
    shop.load_clicks(write_csv([("pc", "dell")]))
    with killed_at(REVISING, skipped=1):
        shop.refresh() if job == "refresh" else shop.compute("jaccard")
    assert {row[:2] for row in exported(shop)} == {row[:2] for row in WHOLE}
    assert shop.status()[0].results[0].stale
    shop.refresh()
    whole = graph_of("clicks", [*FIGURE_3, ("pc", "dell")])
    assert exported(shop) == lists_of(measures.Jaccard(), whole, 10)


@pytest.mark.parametrize("rival", ["drop", "other parameters"])
def test_an_export_that_another_job_overtakes_writes_no_file(shop, new_client, rival):
    shop.compute("jaccard")
    other = new_client(shop.graph)

    def overtake():
        other.drop_result("jaccard") if rival == "drop" else other.compute("jaccard", top_k=1)

    with before_statement("AS rank", overtake), pytest.raises(NotFoundError, match="while it was"):
        shop.export("lists.csv")
    assert not Path("lists.csv").exists()


def test_an_open_review_page_stops_showing_an_unfinished_result(shop):
    shop.compute("jaccard")
    backend = ReviewBackend(shop._database(), shop.graph, None, None)
    with killed_at(REVISING):
        shop.compute("jaccard", top_k=1)
    with pytest.raises(NotFoundError, match="is unfinished"):
        backend.search("pc", 0)


def test_suggest_takes_the_settings_of_a_finished_result(shop):
    Path("bids.txt").write_text("tv\n")
    shop.compute("intent", name="shipped", bid_terms="bids.txt")
    before = shop.suggest("digital camera", "intent")
    with killed_at(CREATING):
        shop.compute("intent")
    assert shop.suggest("digital camera", "intent") == before


def test_readers_say_which_lists_were_never_computed(shop, caplog):
    shop.compute("jaccard", for_keys="pc")
    (note,) = shop.explain("camera", "digital camera").notes
    assert "computed with --for" in note and "among the best" not in note
    assert shop.explain("pc", "camera").stored_rank == 1
    assert shop.similar("pc") and not caplog.messages
    assert shop.similar("camera") == [] and "no list for 'camera'" in caplog.messages[0]
    shop.export(io.BytesIO())
    assert "computed with --for" in caplog.messages[1]
