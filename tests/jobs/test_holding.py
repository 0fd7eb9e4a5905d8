"""The watcher holds rows that are wildly unlike the graph, and only those."""

import json
import random
import shutil
from itertools import count

import pytest
from support.running import run_cli
from support.samples import stored_edges, write_csv
from support.watching import append, rotate, round_of

from graphsim.errors import NotFoundError
from graphsim.jobs.compute.cache import Cache
from graphsim.jobs.worker.loop import Worker
from graphsim.jobs.worker.options import RoundOptions

HEADER = ("query", "sku", "user_id")
USUAL = [(f"query {at}", f"sku{at // 2}") for at in range(80)]
_SHOPPERS = count()


def hour(clicks=120, seed=0):
    pairs = random.Random(seed).choices(USUAL, k=clicks)
    return [(*pair, f"shopper{next(_SHOPPERS)}") for pair in pairs]


def undefined(rows):
    return [(query, "undefined", user) for query, _, user in rows]


BROKEN = {
    "'undefined' takes 100% of the clicks": undefined,
    "columns look swapped": lambda rows: [(sku, query, user) for query, sku, user in rows],
    "result keys are new": lambda rows: [(query, f"/p/{sku}", user) for query, sku, user in rows],
    "one user made": lambda rows: [(query, sku, "secret-bot") for query, sku, _ in rows],
    "'sku0' takes 100%": lambda rows: [("query 0", "sku0", user) for *_, user in rows],
}


def lines(rows):
    return "".join(f"{','.join(row)}\n" for row in rows)


@pytest.fixture
def shop(client):
    client.load_clicks(write_csv([(*pair, 5) for pair in USUAL]))
    return client


@pytest.fixture
def total(shop, cypher):
    return lambda: sum(edge["clicks"] for *_, edge in stored_edges(cypher, shop.graph)) - 400


def held(client):
    files = client.status()[0].held_files
    return [(one.file.rpartition("/")[2], one.state, one.rows) for one in files]


def test_each_kind_of_broken_file_is_held_and_blocks_no_other(shop, folder, total, cypher):
    for at, change in enumerate(BROKEN.values()):
        write_csv(change(hour(seed=at)), HEADER, folder / f"{at}.csv")
    launch = [(f"new game {at % 9}", "sku-new", f"fan{at}") for at in range(300)]
    write_csv(launch + hour(), HEADER, folder / "launch.csv")
    write_csv(undefined(hour(3)), HEADER, folder / "tiny.csv")
    jobs = list(round_of(shop).values())
    assert jobs[5:] == [None, None] and total() == 423
    for reason, error, file in zip(BROKEN, jobs, shop.status()[0].held_files, strict=False):
        assert reason in error and reason in file.reason and file.rows == 120
    text = "MATCH (n:GraphsimHeldFile|GraphsimRecentParts {graph: $graph}) RETURN properties(n)"
    stored = json.dumps(cypher(text, graph=shop.graph))
    assert not any(word in stored for word in ("secret-bot", "shopper", "query 0", "new game"))
    shop.drop_graph()
    assert cypher(text, graph=shop.graph) == []


def test_a_hold_outlasts_a_restart_and_ends_with_a_load_by_hand(shop, folder, total):
    file = write_csv(undefined(hour()), HEADER, folder / "bad.csv")
    flags = "worker", "--once", "--watch", folder, "--watch-delay", 0, "--graph", shop.graph
    assert [report.held for report in shop.refresh(watch="logs", watch_delay=0)] == [True]
    assert json.loads(run_cli(*flags, code=1).stderr)["event"] == "held"
    assert "'undefined' takes 100%" in run_cli("status", *flags[-2:]).stdout and total() == 0
    summary = shop.load_clicks(shutil.copy(file, "a copy.csv"))
    assert "unlike the graph" in summary.notes[0] and held(shop) == []
    assert not any(round_of(shop).values()) and total() == 120
    swapped = write_csv(BROKEN["columns look swapped"](hour()), HEADER)
    assert "columns look swapped" in shop.load_clicks(swapped).notes[0]


def test_accepting_a_file_warns_of_flags_that_the_worker_would_lose(shop, folder):
    shop.load_clicks(write_csv(hour(), HEADER), keep="30d", drop_personal=True)
    file = write_csv(undefined(hour()), HEADER, folder / "bad.csv")
    round_of(shop)
    assert "had --drop-personal, --keep, and this one does not" in shop.load_clicks(file).notes[-1]
    shop.unload(file)
    shop.load_clicks(file, keep="30d", drop_personal=True)
    write_csv(hour(), HEADER, folder / "next.csv")
    assert not any(round_of(shop).values())
    assert shop.status()[0].loads[-1].expires_in_seconds


@pytest.mark.parametrize("way", ["copytruncate", "gzip", "zip"])
def test_a_held_stretch_stays_out_while_its_log_grows_and_is_rotated(shop, folder, total, way):
    log = write_csv(hour(20), HEADER, folder / "clicks.csv")
    for rows in ([], undefined(hour()), hour(400)):
        append(log, lines(rows))
        round_of(shop)
    assert total() == 420 and held(shop) == [("clicks.csv", "held", 120)]
    append(log, lines(hour(7)))
    rotated = rotate(log, 1, way)
    round_of(shop)
    assert total() == 427 and held(shop) == [(rotated.name, "held", 120)]
    shop.load_clicks(rotated)
    assert not any(round_of(shop).values()) and total() == 547 and held(shop) == []


@pytest.mark.parametrize("reason", list(BROKEN)[:4])
def test_a_broken_hour_shows_in_small_parts(shop, folder, total, reason):
    log = write_csv(hour(5), HEADER, folder / "clicks.csv")
    round_of(shop)
    size = 25 if "user" in reason else 8
    for part in range(5):
        append(log, lines(BROKEN[reason](hour(size, part))))
        round_of(shop)
    (file,) = shop.status()[0].held_files
    assert reason in file.reason and "rows before them" in file.reason
    assert file.rows >= size and total() == 5 + 5 * size - file.rows
    append(log, lines(hour(2, seed=99)))
    round_of(shop)
    assert total() == 7 + 5 * size - file.rows


def test_a_launch_hour_after_a_flood_on_its_product_is_loaded(shop, folder, total):
    write_csv(BROKEN["'sku0' takes 100%"](hour(2000)), HEADER, folder / "flood.csv")
    round_of(shop)
    write_csv([*BROKEN["'sku0' takes 100%"](hour(6)), *hour(3)], HEADER, folder / "real.csv")
    assert round_of(shop)["load real.csv"] is None and total() == 9


def test_an_accepted_log_that_ended_in_half_a_line_is_not_held_again(shop, folder, total):
    log = write_csv(BROKEN["one user made"](hour()), HEADER, folder / "clicks.csv")
    append(log, "query 1,sku0,shop")
    round_of(shop)
    shop.load_clicks(log)
    append(log, "per\n")
    assert round_of(shop) == {"load clicks.csv": None} and total() == 121 and held(shop) == []


def test_discarding_deleting_and_no_hold(shop, folder, total):
    log = write_csv(undefined(hour()), HEADER, folder / "live.csv")
    deleted, wanted = (write_csv(undefined(hour()), HEADER, folder / name) for name in "ab")
    round_of(shop)
    for file in (log, wanted):
        append(file, lines(hour(10)))
    assert [one.rows for one in shop.discard(log)] == [120]
    with pytest.raises(NotFoundError, match=r"holds no rows of other\.csv"):
        shop.discard(wanted, "other.csv")
    deleted.rename("away")
    round_of(shop)
    assert held(shop) == [("b", "held", 120)] and total() == 20
    assert not any(round_of(shop, hold=False).values())
    assert held(shop) == [] and total() == 140
    shutil.move("away", folder / "back")
    assert "Held" in round_of(shop)["load back"] and total() == 140


def test_a_running_worker_reports_once_and_counts_held_and_refused_files(shop, folder):
    worker = Worker(shop.graph, False, RoundOptions(watch="logs", watch_delay=0), Cache())

    def run():
        reports = worker.run_once(shop._database())
        worker._observe(shop._database())
        value = worker.metrics.registry.get_sample_value
        states = ({"graph": shop.graph, "state": state} for state in ("held", "refused"))
        return len(reports), *(value("graphsim_held_files", labels) for labels in states)

    strange = write_csv(undefined(hour()), HEADER, folder / "strange.csv")
    bad = write_csv([("my secret", "x", "many"), ("b", "x", 1)], name=folder / "bad.csv")
    assert [run(), run()] == [(2, 1, 1), (0, 1, 1)]
    refused = shop.status()[0].held_files[0]
    assert (refused.state, refused.reason[:21]) == ("refused", "line 2 cannot be read")
    write_csv([("my secret", "x", 2)], name=bad)
    strange.unlink()
    assert run() == (1, 0, 0)


def test_a_small_graph_holds_nothing(client, folder):
    client.load_clicks(write_csv([(*pair, 5) for pair in USUAL]), keep="0.001s")
    client.refresh()
    write_csv(undefined(hour()), HEADER, folder / "1.csv")
    write_csv(hour(), HEADER, folder / "2.csv")
    assert round_of(client, keep="1d") == {"load 1.csv": None, "load 2.csv": None}


def test_new_results_are_not_strange_where_most_have_one_click(client, folder):
    for name in ("first.csv", folder / "next.csv"):
        write_csv([(f"query {at}", f"{name}/{at}") for at in range(120)], name=name)
    client.load_clicks("first.csv")
    assert round_of(client) == {"load next.csv": None}


def test_new_items_and_papers_are_not_strange(new_client, folder):
    def pairs(sources, targets):
        return [(source, targets[(3 * source + at) % 60]) for source in sources for at in range(3)]

    items, papers, header = new_client(), new_client(), ("user", "item")
    items.load_items(write_csv(pairs(range(100, 160), range(200, 260)), header))
    write_csv(pairs(range(200, 260), range(200, 260)), header, folder / "new users.csv")
    write_csv(pairs(range(300, 360), range(400, 460)), header, folder / "new items.csv")
    write_csv([(100, item) for item in range(500, 700)], header, folder / "one user.csv")
    write_csv([(user, "null") for user in range(100, 220)], header, folder / "1.csv")
    write_csv(pairs(range(200, 260), range(100, 160)), header, folder / "2.csv")
    null, swapped, *others = round_of(items).values()
    assert "one new item takes 100%" in null and "swapped" in swapped and others == [None] * 3
    (cited := folder.with_name("cited")).mkdir()
    papers.load_citations(write_csv(pairs(range(60), range(60, 120)), ("citing", "cited")))
    write_csv(pairs(range(200, 260), range(300, 360)), ("citing", "cited"), cited / "new.csv")
    assert round_of(papers, watch="cited") == {"load new.csv": None}
