"""Logs that grow and are rotated: each row counts once, under whatever name it is found."""

import gzip
import json
import shutil
import subprocess
from pathlib import Path

import pytest
from support.running import command_line, wait_until
from support.samples import stored_edges, write_csv
from support.watching import append, clicks, compress, leave_alone, rotate, round_of

from graphsim.errors import InputError
from graphsim.ingest import reading
from graphsim.jobs.load import job as load

HEADER = "query,ad,clicks\n"


@pytest.fixture
def log(client, folder):
    """A watched log with one row, in a graph with another."""
    client.load_clicks(write_csv([("base", "x", 1)]))
    append(file := folder / "clicks.csv", f"{HEADER}a,x,1\n")
    return file


@pytest.fixture
def counts(client, cypher):
    """After a round without a failure."""

    def after_a_round(**options):
        assert not any(round_of(client, **options).values())
        return {query: count for query, count in clicks(cypher, client).items() if query != "base"}

    return after_a_round


def forget_marks(cypher, client):
    """Leave the loads' records as earlier releases wrote them."""
    match = "MATCH (l:GraphsimLoad {graph: $graph})"
    for number, text in cypher(f"{match} RETURN l.revision, l.origins", graph=client.graph):
        kept = ("name", "path", "size", "modified", "content", "counts")
        text = json.dumps([{name: origin[name] for name in kept} for origin in json.loads(text)])
        values = {"graph": client.graph, "number": number, "text": text}
        cypher(f"{match} WHERE l.revision = $number SET l.origins = $text", **values)


@pytest.mark.parametrize("way", ["rename", "copytruncate", "gzip", "zip"])
def test_a_log_that_grew_and_was_rotated_counts_once(client, log, counts, way):
    assert counts() == {"a": 1}
    append(log, "b,x,2\n")
    rotated = rotate(log, 1, way)
    append(log, f"{HEADER}a,x,10\n")
    assert counts() == counts() == {"a": 11, "b": 2}
    rotated = rotated if "zip" in way else compress(rotated)
    assert counts() == {"a": 11, "b": 2}
    assert len(client.unload(rotated)) == 2 and counts() == {"a": 10}


def test_a_file_loaded_by_hand_under_another_path_goes_on(client, folder, counts):
    append(file := folder / "clicks.csv", f"{HEADER}a,x,1\n")
    client.load_clicks("logs/../logs/clicks.csv")
    append(file, "b,x,2\n")
    assert counts() == {"a": 1, "b": 2}


@pytest.mark.parametrize("way", ["unload", "expire", "replace"])
def test_rows_that_left_the_graph_do_not_return_when_their_file_grows(client, log, counts, way):
    counts(keep="0.001s" if way == "expire" else None)
    if way == "unload":
        client.unload(log)
    elif way == "replace":
        client.load_clicks(write_csv([("base", "y", 1)]), replace=True)
    append(log, "b,x,2\n")
    assert counts(keep="1d") == {"b": 2}
    assert client.load_clicks(log).rows == 1 and counts() == {"a": 1, "b": 2}


def test_a_last_line_is_a_row_once_it_ends_or_rests(client, log, counts):
    append(log, "b,x,1")
    assert counts() == {"a": 1}
    append(log, '2\n"two\n')
    assert counts() == {"a": 1, "b": 12}
    append(log, 'lines",x,3\nc,x,4')
    assert "no line break yet" in client.refresh(watch="logs", watch_delay=0)[0].load.notes[-1]
    assert counts() == {"a": 1, "b": 12, "two lines": 3}
    leave_alone(log, 301)
    assert counts()["c"] == 4
    append(log, "0\n")
    assert counts() == {"a": 1, "b": 12, "two lines": 3, "c": 40}


def test_half_a_line_that_was_loaded_by_hand_is_corrected(client, cypher, log, counts):
    append(log, "b,x,1")
    client.load_clicks(log)
    append(log, "2\nc,x,?\n")
    assert "line 4" in round_of(client)["load clicks.csv"]
    assert clicks(cypher, client) == {"base": 1, "a": 1, "b": 1}
    log.write_text(log.read_text().replace("?\n", "3"))
    assert counts() == {"a": 1, "b": 12}
    client.load_clicks(log)
    append(log, "\nd,x,4\n")  # the line was whole after all
    assert counts() == {"a": 1, "b": 12, "c": 3, "d": 4} and len(client.status()[0].loads) == 4


def test_an_unloaded_file_without_a_last_line_break_stays_out(client, log, counts):
    append(log, "b,x,1")
    client.load_clicks(log)
    client.unload(log)
    append(log, "2")
    assert counts() == {}
    rotate(log, 1, "rename")
    assert counts() == {}


def test_a_log_that_was_emptied_keeps_its_columns(client, folder, counts):
    append(file := folder / "clicks.csv", "ad,clicks,query\nx,1,a\n")
    client.load_clicks(file)
    rotate(file, 1, "copytruncate")
    append(file, "y,2,b\n")
    assert counts() == {"a": 1, "b": 2}
    append(file, "y,3,c\n")
    packed = rotate(file, 2, "gzip")
    append(file, "query,clicks,ad\nd,4,z\n")
    assert counts() == {"a": 1, "b": 2, "c": 3, "d": 4}
    client.unload(packed)
    assert counts() == {"a": 1, "d": 4}


def test_a_copy_that_lacks_the_last_rows_adds_nothing(client, log, counts):
    rows = [f"q{number},x,1\n" for number in range(100)]
    append(log, "".join(rows[:70]))
    shutil.copyfile(log, "copy")
    append(log, "".join(rows[70:]))
    whole = counts()
    Path("copy").rename(f"{log}.1")
    assert counts() == whole and len(whole) == 101
    client.unload(log)
    assert counts() == {}
    log.write_text(HEADER + "a,x,1\n" + rows[0])  # the wrong rows are cut off
    assert counts() == {"a": 1, "q0": 1}


def test_files_that_only_start_alike_all_count(log, counts):
    append(log, "b,x,2\nc,x,3\n")
    counts()
    append(log.with_name("other.csv"), f"{HEADER}a,x,1\nd,x,4\n")
    assert counts() == {"a": 2, "b": 2, "c": 3, "d": 4}
    log.write_text(f"{HEADER}a,x,100\n")
    assert counts()["a"] == 102


def test_loading_by_hand_adds_only_the_new_rows_too(client, cypher):
    append(file := Path("clicks.csv"), HEADER + "".join(f"q{n},x,1\n" for n in range(40)))
    client.load_clicks(file)
    append(file, "q0,x,5\n")
    rotated = rotate(file, 1, "gzip")
    summary = client.load_clicks(rotated)
    assert summary.rows == 1 and "from line 42" in summary.notes[0]
    assert client.load_clicks(rotated).files[0].skipped
    assert client.load_clicks(rotated, force=True).rows == 41
    client.unload(rotated)
    client.unload(load=1)  # its rows were not kept, and its file has another name by now
    assert clicks(cypher, client) == {"q0": 5}


def test_a_few_rows_under_another_name_are_no_proof_by_hand(client, cypher):
    client.load_clicks(write_csv([("a", "x", 1)]))
    client.load_clicks(longer := write_csv([("a", "x", 1), ("b", "x", 1)]))
    assert clicks(cypher, client) == {"a": 2, "b": 1}
    client.unload(longer)
    assert client.unload(longer) == [] and clicks(cypher, client) == {"a": 1}


def test_a_part_is_read_as_it_is_in_the_whole_file(new_client, cypher, folder):
    def click(number):
        attributes = {"object": {"object_id": f"sku{number}"}}
        return {"action_name": "click", "query_id": "1", "event_attributes": attributes}

    ubi = [{"query_id": "1", "user_query": "tv"}, click(1), click(2)]
    events = ["query,ad,event", "a,x,click", "a,x,view", "b,x,view"]
    for name, lines in {"ubi": list(map(json.dumps, ubi)), "events": events}.items():
        parts, whole, file = new_client(), new_client(), folder / name
        append(file, "\n".join(lines[:-1]) + "\n")
        parts.load_clicks(file)
        append(file, lines[-1] + "\n")
        assert round_of(parts) == {f"load {name}": None}
        whole.load_clicks(file)
        assert stored_edges(cypher, parts.graph) == stored_edges(cypher, whole.graph) != []
        file.unlink()


def test_a_new_logs_first_rows_are_read_as_the_old_logs_were(client, cypher, folder):
    append(file := folder / "events.csv", "query,ad,event\na,x,view\na,x,click\n")
    client.load_clicks(file)
    for number, event in enumerate(["view", "click", "purchase"]):
        rotate(file, number, "rename")
        append(file, f"query,ad,event\nb,x,{event}\n")
        round_of(client)
    edges = stored_edges(cypher, client.graph)
    assert [(edge["clicks"], edge["impressions"]) for *_, edge in edges] == [(1, 1), (1, 1)]
    client.unload(load=2)
    assert stored_edges(cypher, client.graph)[1][2]["clicks"] == 1


def test_each_basket_of_a_growing_file_is_stored_once(client, folder):
    append(file := folder / "baskets.txt", "milk,tea\nmilk,bread\n")
    client.load_items(file, baskets=True)
    append(file, "milk,tea\n")
    round_of(client)
    assert (client.status()[0].nodes["users"], client.status()[0].edges) == (3, 6)
    client.unload(load=2)
    assert (client.status()[0].nodes["users"], client.status()[0].edges) == (2, 4)


@pytest.mark.parametrize("encoding, end", [("utf-16", "\r\n"), ("utf-8-sig", "\r")])
def test_other_encodings_and_line_ends_grow_too(log, counts, encoding, end):
    text = f"{HEADER}ä,x,1\n".replace("\n", end)
    log.write_bytes(text.encode(encoding))
    counts()
    log.write_bytes(f"{text}ö,x,2{end}".encode(encoding))
    assert counts() == {"ä": 1, "ö": 2}


def test_files_that_an_earlier_release_loaded_go_on(client, cypher, log, counts):
    (packed := log.with_name("other.gz")).write_bytes(gzip.compress(f"{HEADER}c,x,3\n".encode()))
    counts()
    forget_marks(cypher, client)
    append(log, "b,x,2\n")
    rotate(log, 1, "gzip")
    packed.write_bytes(packed.read_bytes() + gzip.compress(b"d,x,4\n"))
    assert counts() == {"a": 1, "b": 2, "c": 3, "d": 4}


def test_half_a_line_in_a_load_of_several_files_is_named(client, log):
    append(log, "b,x,1")
    client.load_clicks(log, write_csv([("c", "x", 1)]))
    append(log, "2\n")
    with pytest.raises(InputError, match=r"half a line.*`load=2`"):
        client.load_clicks(log)


@pytest.mark.parametrize("change", ["grow", "rename", "copytruncate"])
def test_a_log_may_change_while_it_is_read(log, counts, change):
    def read_as_it_changes(*arguments):
        monkeypatch.undo()
        append(log, "b,x,2\n")
        if change != "grow":
            rotate(log, 1, change)
            append(log, f"{HEADER}c,x,3\n")
        return reading.read_log(*arguments)

    with pytest.MonkeyPatch.context() as monkeypatch:
        monkeypatch.setattr(load, "read_log", read_as_it_changes)
        assert counts() == ({"a": 1} if change == "grow" else {})
    assert counts() == {"a": 1, "b": 2} | ({} if change == "grow" else {"c": 3})


def test_a_running_worker_loads_its_folder_again_after_a_drop(client, cypher, log):
    flags = "--graph", client.graph, "--watch", "logs", "--watch-delay", 0.02, "--interval", 0.05
    with subprocess.Popen(command_line("worker", *flags), stderr=subprocess.DEVNULL) as worker:
        try:
            wait_until(lambda: "a" in clicks(cypher, client))
            client.drop_graph()
            client.load_clicks(write_csv([("anew", "x", 1)]))
            wait_until(lambda: clicks(cypher, client) == {"anew": 1, "a": 1}, seconds=30)
        finally:
            worker.terminate()
