"""With `time` and `keep`, a load expires day by day."""

import json
import random
from pathlib import Path

import pytest
from support.running import run_cli
from support.samples import (
    counted_clicks,
    days_ago,
    dry_run,
    let_days_pass,
    stored_edges,
    write_csv,
)

from graphsim.errors import InputError, UsageError

HEADER = ("day", "query", "ad", "clicks")
WINDOW = {"time": "day", "keep": "5d"}
KINDS = {
    "clicks": (("day", "query", "ad", "clicks", "impressions", "position"), "Query", "CLICKED"),
    "items": (("day", "user", "item", "rating"), "User", "CHOSE"),
    "citations": (("day", "citing", "cited"), "Paper", "CITES"),
}


def a_day_later(client, cypher, days=1):
    let_days_pass(cypher, client.graph, days)
    assert not any(report.error for report in client.refresh())


def clicks_of(client, cypher):
    return {(a, b): edge["clicks"] for a, b, edge in stored_edges(cypher, client.graph)}


@pytest.mark.parametrize("kind", KINDS)
def test_each_day_leaves_the_graph_of_the_later_rows(kind, client, new_client, cypher):
    (header, label, type), chance = KINDS[kind], random.Random(1)

    def row(age):
        numbers = chance.randint(1, 4), chance.randint(4, 9), chance.choice([1, 2, 4])
        return (days_ago(age), chance.choice("abcd"), chance.choice("wxyz"), *numbers)[
            : len(header)
        ]

    rows, lasting = [row(age) for age in (5, 4, 2, 0) for _ in range(8)], [row(0), row(1)]
    getattr(client, f"load_{kind}")(write_csv(rows, header), **WINDOW)
    getattr(client, f"load_{kind}")(write_csv(lasting, header))
    for passed, days in ((1, 1), (4, 3), (6, 2)):
        a_day_later(client, cypher, days)
        left, fresh = [row for row in rows if row[0] >= days_ago(5 - passed)], new_client()
        getattr(fresh, f"load_{kind}")(write_csv(lasting, header))
        if left:
            getattr(fresh, f"load_{kind}")(write_csv(left, header), time="day")
        ours, theirs = (stored_edges(cypher, c.graph, label, type) for c in (client, fresh))
        assert [edge[:2] for edge in ours] == [edge[:2] for edge in theirs]
        for (*_, our), (*_, their) in zip(ours, theirs, strict=True):
            our.pop("graphsim_blanks", None)
            their.pop("graphsim_blanks", None)
            assert our.get("time") == their.get("time")
            assert our == pytest.approx(their)
    assert [load.number for load in client.status()[0].loads] == [2]
    assert not cypher("MATCH (b:GraphsimBatch {graph: $graph}) RETURN b", graph=client.graph)


def test_a_pair_without_clicks_stays_until_its_last_day(client, cypher):
    rows = [(days_ago(5), "tv", "x", 0), (days_ago(3), "tv", "x", 0), (days_ago(0), "pc", "y", 1)]
    client.load_clicks(write_csv(rows, HEADER), **WINDOW)
    a_day_later(client, cypher)
    assert clicks_of(client, cypher) == {("tv", "x"): 0, ("pc", "y"): 1}
    a_day_later(client, cypher, days=2)
    assert clicks_of(client, cypher) == {("pc", "y"): 1}


def test_unloading_takes_back_the_days_that_are_left(client, cypher):
    client.load_clicks(write_csv([("tv", "x", 100)]))
    log = write_csv([(days_ago(age), "tv", "x", age + 1) for age in (5, 3, 0)], HEADER)
    client.load_clicks(log, **WINDOW)
    a_day_later(client, cypher)
    assert clicks_of(client, cypher) == {("tv", "x"): 105}
    assert client.load_clicks(log, **WINDOW).files[0].skipped
    client.unload(log)
    assert clicks_of(client, cypher) == {("tv", "x"): 100}


def test_a_persons_later_click_counts_once_the_earlier_one_has_expired(client, cypher):
    rows = [("ann", days_ago(5), "tv", "x", 9), ("ann", days_ago(1), "tv", "y", 4)]
    client.load_clicks(write_csv(rows, ("user", *HEADER)), **WINDOW)
    client.compute("intent")
    assert counted_clicks(client) == {("tv", "x"): 1}
    a_day_later(client, cypher)
    assert counted_clicks(client) == {("tv", "y"): 1}


def test_a_day_that_cleaning_emptied_expires_too(client, cypher):
    rows = [(days_ago(5), "rare", "x", 1), (days_ago(0), "tv", "x", 5)]
    client.load_clicks(write_csv(rows, HEADER), min_clicks=2, **WINDOW)
    a_day_later(client, cypher)
    assert clicks_of(client, cypher) == {("tv", "x"): 5}


def test_the_time_counts_from_the_end_of_the_rows_day(client):
    client.load_clicks(write_csv([(days_ago(3), "tv", "x", 1)], HEADER), **WINDOW)
    assert 2 < client.status()[0].loads[0].expires_in_seconds / 86400 <= 3


def test_status_says_how_many_days_a_load_still_has(client, cypher):
    rows = [(days_ago(age), "tv", "x", 1) for age in (5, 3, 0)]
    client.load_clicks(write_csv(rows, HEADER), **WINDOW)
    assert "(the oldest of 3 days)" in run_cli("status", "--graph", client.graph).stdout
    a_day_later(client, cypher)
    assert client.status()[0].loads[0].days_left == 2


def test_watched_files_inherit_the_order_of_day_and_month(client, cypher, folder):
    client.load_clicks(write_csv([("24/01/2026", "tv", "x", 1)], HEADER), time="day", keep="9999d")
    write_csv([("03/04/2026", "pc", "y", 1)], HEADER, name=folder / "next.csv")
    assert [report.error for report in client.refresh(watch=folder, watch_delay=0)] == [None]
    first, second = (load.expires_in_seconds for load in client.status()[0].loads)
    assert round((second - first) / 86400) == 69


def test_old_rows_are_left_out_and_future_ones_count_as_today():
    log = f"day,query,ad\n{days_ago(6)},old,x\n{days_ago(5)},tv,x\n{days_ago(-40)},new,x\n"
    summary = dry_run(log, **WINDOW)
    assert (summary.rows, summary.files[0].left_out) == (2, {"rows older than 5d": 1})
    assert "count as today, in 1 row" in summary.files[0].notes[0]


def test_a_log_that_is_too_old_says_so(client):
    with pytest.raises(InputError, match="newest row is of 2011-10-31, which is older than"):
        client.load_clicks(write_csv([("2011-10-31", "tv", "x", 1)], HEADER), **WINDOW)


def test_bad_times_name_the_cause():
    with pytest.raises(InputError, match="line 3: the time 'soon' is no date"):
        dry_run(f"day,query,ad\n{days_ago(0)},tv,x\nsoon,tv,y\n", **WINDOW)
    with pytest.raises(InputError, match="could be 3 April 2026 or 4 March 2026"):
        dry_run("day,query,ad\n03/04/2026,tv,x\n", **WINDOW)
    with pytest.raises(UsageError, match="does not go with"):
        dry_run("day,user,item\n", "items", repeats="last", **WINDOW)
    assert "no effect without" in dry_run("day,query,ad\nsoon,tv,x\n", time="day").notes[0]


def test_ubi_events_have_a_time():
    def click(age):
        fields = {"action_name": "click", "query_id": "1", "user_query": "tv"}
        fields["timestamp"] = f"{days_ago(age)}T10:00:00.000Z"
        return json.dumps(fields | {"event_attributes": {"object": {"object_id": "a"}}}) + "\n"

    assert dry_run(click(9) + click(1), name="ubi.jsonl", time="timestamp", keep="5d").rows == 1
    with pytest.raises(InputError, match="the time '' is no date; check `time`"):
        dry_run(Path("ubi.jsonl").read_text(), name="ubi.jsonl", time="when", keep="5d")
