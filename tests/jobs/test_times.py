"""With `time`, each edge from a user to an item holds the latest time of its rows."""

import json
from datetime import UTC, datetime

import polars as pl
import pytest
from support.killing import killed_at
from support.samples import days_ago, dry_run, let_days_pass, stored_edges, write_csv
from support.watching import round_of

from graphsim.errors import InputError, UsageError
from graphsim.ingest import spill
from graphsim.store import catalog

HEADER = ("user", "item", "rating", "when")
T = 1_700_000_000


def load(client, *rows, **options):
    """Load some of Ann's (item, rating, time), and return the file."""
    file = write_csv([("ann", *row) for row in rows], HEADER)
    client.load_items(file, **{"time": "when"} | options)
    return file


def edges_of(client, cypher):
    edges = stored_edges(cypher, client.graph, "User", "CHOSE")
    return {item: (edge["weight"], edge.get("time")) for _, item, edge in edges}


def has_times(client):
    return catalog.graph(client._database(), client.graph).has_times


@pytest.mark.parametrize(("repeats", "weight"), [("sum", 8), ("last", 1), ("max", 5)])
def test_the_latest_time_stays_whichever_rating_does(repeats, weight, client, cypher, monkeypatch):
    monkeypatch.setattr(spill, "ROWS_IN_MEMORY", 1)
    rows = [("ann", "tea", 2, T + 9), ("ann", "tea", 5, T), ("ann", "tea", 1, "")]
    client.load_items(*(write_csv([row], HEADER) for row in rows), time="when", repeats=repeats)
    assert repr(edges_of(client, cypher)) == repr({"tea": (weight, T + 9)})


def test_unloading_gives_back_the_other_loads_times_without_their_files(client, cypher):
    load(client, ("tea", 1, T + 99), ("jam", 1, T + 99), time=None).unlink()
    assert not has_times(client)
    older = load(client, ("tea", 1, T), ("egg", 1, T + 7.5))
    newer = load(client, ("tea", 1, T + 5), ("jam", 1, T + 5), ("egg", 1, T), ("oil", 1, T))
    older.unlink()
    newer.unlink()
    assert edges_of(client, cypher) == {
        "tea": (3, T + 5), "jam": (2, T + 5), "egg": (2, T + 7.5), "oil": (1, T),
    }  # fmt: skip
    with killed_at("$is_gone"):
        client.unload(newer)
    client.refresh()
    assert edges_of(client, cypher) == {"tea": (2, T), "jam": (1, None), "egg": (1, T + 7.5)}
    assert has_times(client)
    client.unload(older)
    assert edges_of(client, cypher) == {"tea": (1, None), "jam": (1, None)}
    assert not has_times(client)
    assert not cypher("MATCH (b:GraphsimBatch {graph: $graph}) RETURN b", graph=client.graph)


def test_an_expired_day_takes_its_times_along(client, cypher):
    def at(age, hour):
        return datetime.fromisoformat(f"{days_ago(age)}T{hour}:00Z").timestamp()

    load(client, ("tea", 1, T), ("jam", 1, T))
    rows = [("tea", 1, at(5, 10)), ("jam", 1, at(5, 10)), ("jam", 1, at(1, 11))]
    load(
        client,
        *rows,
        ("jam", 0, at(1, 12)),
        ("egg", 0, at(5, 10)),
        ("egg", 0, at(1, 10)),
        keep="5d",
    )
    assert edges_of(client, cypher)["tea"] == (2, at(5, 10))
    let_days_pass(cypher, client.graph, 1)
    client.refresh()
    assert edges_of(client, cypher) == {"tea": (1, T), "jam": (2, at(1, 12)), "egg": (0, at(1, 10))}


def test_a_load_whose_time_an_earlier_release_ignored_gives_no_times(client, cypher):
    old = load(client, ("tea", 1, T + 9), ("jam", 1, "03/04/2026"), time=None)
    text = "MATCH (l:GraphsimLoad {graph: $graph}) SET l.options = $options REMOVE l.has_times"
    cypher(text, graph=client.graph, options=json.dumps({"time": "when"}))
    assert "already, without times" in client.load_items(old, time="when").notes[0]
    client.unload(load(client, ("tea", 5, T), repeats="last"))  # this reads the old file again
    assert edges_of(client, cypher) == {"tea": (1, None), "jam": (1, None)}
    client.unload(old)
    assert edges_of(client, cypher) == {}


def test_watched_files_inherit_the_time_and_load_whatever_their_dates(client, cypher, folder):
    load(client, ("tea", 1, "24/01/2026"), repeats="last")
    rows = [("ann", "tea", 2, "03/04/2026 10:00"), ("ann", "jam", 1, "soon")]
    write_csv(rows, HEADER, folder / "next.csv")
    assert round_of(client) == {"load next.csv": None}
    april = datetime(2026, 4, 3, 10, tzinfo=UTC).timestamp()
    assert edges_of(client, cypher) == {"tea": (2, april), "jam": (1, None)}


def test_a_frames_times_reach_a_partition(client, new_client, cypher):
    moment = datetime.fromtimestamp(T + 0.25, UTC)
    frame = pl.DataFrame({"user": "ann", "item": ["tea", "jam"], "when": [moment, None]})
    other = pl.DataFrame({"user": "bob", "item": ["oil", "egg", "rye"], "when": moment})
    client.load_items(frame, other, time="when")
    part = new_client()
    client.partition(["tea"], into=part.graph)
    assert edges_of(part, cypher) == {"tea": (1, T + 0.25), "jam": (1, None)}
    part.unload(load(part, ("tea", 1, T + 9)))
    assert has_times(part) and edges_of(part, cypher)["tea"] == (1, T + 0.25)


def test_a_load_with_no_readable_date_has_no_times(client, cypher):
    file = load(client, ("tea", 1, "soon"))
    assert edges_of(client, cypher) == {"tea": (1, None)} and not has_times(client)
    assert client.unload(file)[0].edges_removed == 1


@pytest.mark.parametrize(
    ("dates", "options", "says"),
    [
        ([T, "", "soon"], {}, ["2 rows", "an empty cell in log.csv, line 3", "correct the dates"]),
        (["soon", "03/04/2026"], {}, ["2 rows", "'03/04/2026' in log.csv, line 3", "--date-order"]),
        (["13/04/2026", "04/14/2026", "03/04/2026"], {}, ["1 row.", "--date-order"]),
        (["04/14/2026"], {"date_order": "day-first"}, ["1 row.", "in the order day-first"]),
    ],
)
def test_rows_without_a_date_load_with_one_warning(dates, options, says):
    text = "user,item,when\n" + "".join(f"ann,i{at},{date}\n" for at, date in enumerate(dates))
    summary = dry_run(text, "items", time="when", **options)
    [note] = summary.notes
    assert summary.rows == len(dates) and not summary.files[0].notes
    assert [part for part in says if part not in note] == []


def test_a_time_is_read_only_on_request_and_only_for_users_items():
    text = f"user,item,rating,timestamp\nann,tea,4,{T}\n"
    plain, timed = dry_run(text, "items"), dry_run(text, "items", time="timestamp")
    assert plain.files[0].unread == ["timestamp"] and "time" not in plain.preview[0]
    assert timed.preview[0]["time"] == "2023-11-14T22:13:20+00:00"
    assert plain.notes == timed.notes == []
    links = f"item1,item2,when\ntea,jam,{days_ago(0)}\n"
    assert "no effect without" in dry_run(links, "items", links=True, time="when").notes[0]
    assert "time" not in dry_run(links, "items", links=True, time="when", keep="5d").preview[0]


def test_what_does_not_go_with_a_time_is_refused():
    with pytest.raises(InputError, match="the time 'soon' is no date"):
        dry_run("user,item,when\nann,tea,soon\n", "items", time="when", keep="5d")
    with pytest.raises(UsageError, match="does not go with `baskets"):
        dry_run("tea,jam\n", "items", time="1", baskets=True)
