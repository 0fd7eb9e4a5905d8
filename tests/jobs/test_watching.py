"""A watched folder: every complete file counts once, whatever else happens."""

import json
import os
import socket
import subprocess
import threading
import time

import psutil
import pytest
import requests
from prometheus_client.parser import text_string_to_metric_families
from support.running import command_line, run_cli, wait_until
from support.samples import FIGURE_3, write_csv
from support.watching import clicks, round_of

from graphsim.errors import InputError, UsageError
from graphsim.jobs.load import job as load


def test_files_load_with_the_graphs_options_and_a_bad_one_blocks_nothing(client, cypher, folder):
    header = ("words", "page", "taps", "land")
    options = {"source": "words", "target": "page", "weight": "taps", "where": "land=de"}
    client.load_clicks(write_csv([("a", "x", 1, "de")], header), keep="30d", **options)
    client.compute("cosine")
    (folder / "day").mkdir()
    write_csv([("b", "x", "many", "de")], header, folder / "1.csv")
    write_csv([("c", "x", 3, "de"), ("d", "x", 4, "fr")], header, folder / "day/2.csv")
    for unfinished in ("3.csv.part", ".4.csv", "_temporary"):
        write_csv([("e", "x", 1, "de")], header, folder / unfinished)
    (folder / "empty.csv").touch()
    jobs = round_of(client)
    assert list(jobs) == ["load 1.csv", "load day/2.csv", "refresh cosine"]
    assert "line 2" in jobs["load 1.csv"] and clicks(cypher, client) == {"a": 1, "c": 3}
    assert client.status()[0].loads[-1].expires_in_seconds > 29 * 86400
    write_csv([("b", "x", 2, "de")], header, folder / "1.csv")
    assert round_of(client, keep="1h") == {"load 1.csv": None, "refresh cosine": None}
    assert client.status()[0].loads[-1].expires_in_seconds < 3601 and round_of(client) == {}


def test_what_expired_or_was_unloaded_or_replaced_does_not_come_back(client, cypher, folder):
    client.load_clicks(base := write_csv([("base", "x", 1)]))
    write_csv([("old", "x", 1)], name=folder / "old.csv")
    assert list(round_of(client, keep="0.001s")) == ["load old.csv", "expire load 2"]
    for name in ("wrong", "replaced"):
        write_csv([(name, "x", 1)], name=folder / f"{name}.csv")
    round_of(client, keep="1d")
    client.unload(folder / "wrong.csv")
    assert round_of(client) == {} and list(clicks(cypher, client)) == ["base", "replaced"]
    client.load_clicks(base, replace=True)
    (folder / "old.csv").rename(folder / "renamed.csv")
    assert round_of(client) == {"load renamed.csv": None}
    assert list(clicks(cypher, client)) == ["base"]


def test_a_file_that_is_still_written_waits(client, cypher, folder):
    client.load_clicks(write_csv([("a", "x", 1)]))
    file, stop = write_csv([("b", "x", 1)], name=folder / "busy.csv"), threading.Event()

    def write():
        while not stop.wait(0.02):
            with file.open("a") as text:
                text.write("b,x,1\n")

    (writer := threading.Thread(target=write)).start()
    try:
        assert round_of(client, watch_delay=1) == {}
    finally:
        stop.set()
        writer.join()
    assert round_of(client, watch_delay=0.1) == {"load busy.csv": None}
    assert clicks(cypher, client)["b"] == len(file.read_text().splitlines()) - 1


def test_a_file_that_changes_while_it_is_read_is_not_loaded(client, monkeypatch):
    file, read_log = write_csv(FIGURE_3), load.read_log

    def read_as_it_grows(*arguments):
        file.write_text(file.read_text() + "late,row\n")
        return read_log(*arguments)

    monkeypatch.setattr(load, "read_log", read_as_it_grows)
    with pytest.raises(InputError, match="changed while it was read"):
        client.load_clicks(file)


def test_a_name_need_not_be_utf_8(client, folder):
    client.load_clicks(write_csv([("a", "x", 1)]))
    file = write_csv([("b", "x", 2)], name=folder / os.fsdecode(b"caf\xe9.csv"))
    assert list(round_of(client).values()) == [None] and round_of(client) == {}
    assert client.unload(file)[0].files[0].endswith("caf\ufffd.csv")


def test_reports_on_such_names_can_be_written_as_utf_8(client, folder, caplog):
    caplog.set_level("INFO", "graphsim")
    client.load_clicks(write_csv([("a", "x", 1)]))
    write_csv([("a", "x", 1)], name=folder / os.fsdecode(b"again\xe9.csv"))
    write_csv([("b", "x", 2)], name=folder / os.fsdecode(b"good\xe9.csv"))
    (folder / os.fsdecode(b"bad\xe9.zip")).write_bytes(b"PK\3\4 cut short")
    reports = round_of(client)
    assert list(reports) == ["load again\ufffd.csv", "load bad\ufffd.zip", "load good\ufffd.csv"]
    assert "bad\ufffd.zip" in reports["load bad\ufffd.zip"]
    assert "again\ufffd.csv" in caplog.text and "\udce9" not in caplog.text


def test_a_missing_graph_or_folder_is_named(client, folder):
    write_csv(FIGURE_3, name=folder / "first.csv")
    assert "Load a first file" in round_of(client)["watch"]
    for options in ({"watch": "elsewhere"}, {"watch": ""}, {"keep": "1d"}, {"tolerance": 5}):
        with pytest.raises(UsageError, match=f"`{next(iter(options))}`"):
            client.refresh(**options)


def test_a_running_worker_serves_metrics_and_reports_a_bad_file_once(client, folder):
    client.load_clicks(write_csv(FIGURE_3))
    client.compute("simrank")
    flags = "--graph", client.graph, "--watch", folder, "--watch-delay", 0.1, "--interval", 0.1
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "Choose another" in run_cli("worker", "--metrics-port", port, code=2).stderr

    def metric(name, **labels):
        try:
            page = requests.get(f"http://127.0.0.1:{port}/metrics", timeout=9).text
        except requests.ConnectionError:
            return 0
        samples = (s for family in text_string_to_metric_families(page) for s in family.samples)
        return sum(
            s.value for s in samples if s.name == name and labels.items() <= s.labels.items()
        )

    worker = subprocess.Popen(
        command_line("worker", *flags, "--metrics-port", port), stderr=subprocess.PIPE
    )
    try:
        wait_until(lambda: metric("graphsim_cache_bytes"))
        assert requests.get(f"http://127.0.0.1:{port}/health", timeout=9).text == "ok\n"
        assert listening(worker) == [("127.0.0.1", port)]
        (folder / "bad.csv").write_bytes(b"%PDF-1.7")
        write_csv([("laptop", "hp")], name=folder / "good.csv")
        wait_until(lambda: metric("graphsim_job_seconds_count", task="refresh"))
        time.sleep(0.5)
        assert metric("graphsim_job_failures_total", graph=client.graph, task="load") == 1
        assert metric("graphsim_edges_written_total", result="simrank") == 20
        wait_until(lambda: metric("graphsim_changed_lists_ratio", result="simrank"))
        assert metric("graphsim_lists_changed_total") == 5
        assert metric("graphsim_changed_traffic_ratio") == pytest.approx(7 / 9)
        assert 0 < metric("graphsim_result_age_seconds", result="simrank") < 60
    finally:
        worker.terminate()
    lines = [json.loads(line) for line in worker.communicate(timeout=30)[1].splitlines()]
    assert [line["event"] for line in lines] == ["started", "failed", "done", "done", "stopped"]
    ran = lines[3]["pulled"], lines[3]["plan"], lines[3]["reason"]
    assert (lines[3]["lists_changed"], lines[3]["share_of_lists"]) == (5, 1)
    assert ran == ("changes", "all lists, no tolerance", "1 pair loaded")
    assert "all lists, no tolerance (1 pair loaded)" in run_cli("status", *flags[:2]).stdout


def listening(process):
    connections = psutil.Process(process.pid).net_connections()
    return [tuple(c.laddr) for c in connections if c.status == psutil.CONN_LISTEN]
