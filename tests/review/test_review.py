"""The review page, in headless Chromium and by plain requests."""

import os
import shutil
import signal
import socket
import subprocess
from urllib.parse import urlsplit

import pytest
import requests
from playwright.sync_api import expect, sync_playwright
from pytest import approx
from support.running import ROOT, command_line, wait_until
from support.samples import exported, write_csv

from graphsim.errors import UsageError
from graphsim.review import overview, reasons

MARKUP = "<b>tv</b> <img src=x onerror=alert(1)>"
CLICKS = [
    ("camera", "shop", 90), ("cameras", "shop", 9), ("dslr", "shop", 30), ("dslr", "lenses", 9),
    ("lens", "lenses", 20), ("lens", "shop", 12), ("tv", "<i>screens</i>", 40),
    (MARKUP, "<i>screens</i>", 8),
]  # fmt: skip
QUIET = "--disable-background-networking", "--disable-component-update", "--disable-quic"


@pytest.fixture(scope="module")
def browser():
    names = "chromium", "chromium-browser", "google-chrome"
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def tab(browser):
    """It fails on any error of a script, and on any request that leaves loopback."""
    with browser.new_context() as context:
        page, problems, hosts = context.new_page(), [], set()
        page.on("pageerror", lambda error: problems.append(error))
        page.on("dialog", lambda dialog: problems.append(dialog.message))
        page.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
        yield page
        assert problems == [] and hosts == {"127.0.0.1"}


@pytest.fixture
def http():
    with requests.Session() as session:
        session.trust_env = False
        yield session


@pytest.fixture
def shop(client):
    client.load_clicks(write_csv(CLICKS))
    client.compute("simrank++")
    client.compute("intent")
    return client


def by_risk(client):
    traffic = {query: sum(c for q, _, c in CLICKS if q == query) for query, _, _ in CLICKS}
    rows = sorted(exported(client, "intent"), key=lambda row: -traffic[row[0]] * (1 - row[2]))
    return [row[:2] for row in rows]


def decided(client):
    return [(decision.verdict, decision.query, decision.rewrite) for decision in client.decisions()]


def press(tab, *keys):
    for key in keys:
        tab.keyboard.press(key)


def test_deciding_by_keyboard(shop, tab):
    queue, before = by_risk(shop), exported(shop, "intent")
    with shop.review() as page:
        tab.goto(page.link)
        expect(tab.locator("#rows .source")).to_have_text([pair[0] for pair in queue])
        expect(tab.locator("#rows .target")).to_have_text([pair[1] for pair in queue])
        expect(tab.locator("#picture .shared text").first).to_have_text("shop")
        expect(tab.locator("#reasons")).to_contain_text("their clicks overlap by")

        press(tab, "b", "j", "p")
        expect(tab.locator("#rows .state").nth(2)).to_have_text("pinned")
        assert decided(shop) == [("block", *queue[0]), ("pin", *queue[2])]
        assert queue[0] not in [row[:2] for row in exported(shop, "intent")]
        press(tab, "Shift+B")
        expect(tab.locator("#rows .state").nth(3)).to_have_text("blocked for all")
        press(tab, "u", "u", "u", "u")
        expect(tab.locator("#message")).to_have_text("There is nothing to undo.")
        assert decided(shop) == [] and exported(shop, "intent") == before

        press(tab, "b")
        expect(tab.locator("#rows .state").first).to_have_text("blocked")
        tab.reload()
        expect(tab.locator("#rows tr")).to_have_count(len(queue) - 1)
        tab.click("#show-decided")
        expect(tab.locator("#rows .target")).to_have_text([queue[0][1]])
        press(tab, "u")
        expect(tab.locator("#rows .state")).to_have_text([""])
        assert decided(shop) == []


def test_searching_and_pinning_a_new_rewrite_keep_keys_as_text(shop, tab):
    with shop.review() as page:
        tab.goto(page.link)
        expect(tab.locator("#pair")).to_be_visible()
        press(tab, "/")
        tab.keyboard.type("<B>tv\n")
        expect(tab.locator("#rows .source")).to_have_text([MARKUP])
        expect(tab.locator("#picture")).to_contain_text("<i>screens</i>")
        press(tab, "a")
        tab.keyboard.type("<u>Telly</u>\n")
        expect(tab.locator("#rows .target")).to_have_text(["<u>telly</u>", "tv"])
        expect(tab.locator("#overlap")).to_have_text("One of the two has no clicks.")
        assert decided(shop) == [("pin", MARKUP, "<u>telly</u>")]
        assert tab.locator("b, i, u, img").count() == 0
        press(tab, "a")
        tab.keyboard.type("Screen\n")
        expect(tab.locator("#pair")).to_contain_text("→ screen")
        press(tab, "u")
        expect(tab.locator("#rows .state")).to_have_text(["pinned", "", ""])
        assert decided(shop) == [("pin", MARKUP, "<u>telly</u>")]
        press(tab, "/")
        tab.keyboard.type("no such words\n")
        expect(tab.locator("#empty")).to_have_text("Nothing has these words.")
    press(tab, "Escape")
    expect(tab.locator("#message")).to_contain_text("still running?")


def test_the_page_says_what_the_last_run_changed(shop, tab):
    with shop.review(measure="simrank++") as page:
        tab.goto(page.link)
        expect(tab.locator("#rows tr").first).to_be_visible()
        expect(tab.locator("#change")).to_be_hidden()
        shop.load_clicks(write_csv([("telly", "<i>screens</i>", 2)]))
        shop.refresh()
        press(tab, "Escape")
        wanted = "The last run changed 42.9% of lists, with 22.7% of traffic"
        expect(tab.locator("#change")).to_have_text(wanted)


def test_papers_are_browsed(client, tab, http):
    citations = [(paper, "classic") for paper in ("a", "b", "c")] + [("a", "d"), ("b", "d")]
    client.load_citations(write_csv(citations, ("citing", "cited")))
    client.load_titles(write_csv([("a", "Walks"), ("b", "Paths")], ("key", "title")))
    client.compute("coupling")
    with client.review() as page:
        tab.goto(page.link)
        expect(tab.locator("#pair")).to_be_visible()
        press(tab, "/")
        tab.keyboard.type("walks\n")
        expect(tab.locator("#rows .target bdi")).to_have_text(["Paths", "c"])
        expect(tab.locator("#picture .shared")).to_have_count(2)
        expect(tab.locator("#block")).to_be_hidden()
        press(tab, "b", "Enter")
        expect(tab.locator("#rows .source bdi").first).to_have_text("Paths")
        refused = http.post(page.link + "block", json={"source": "a", "target": "b"})
        assert refused.status_code == 400 and "takes no blocks" in refused.text


def test_items_take_decisions_and_have_no_queue(client, tab):
    client.load_items(ROOT / "examples/baskets.csv", baskets=True)
    client.compute("slim")
    with client.review() as page:
        tab.goto(page.link)
        expect(tab.locator("#show-queue")).to_have_text("Busiest")
        press(tab, "/")
        tab.keyboard.type("jam\n")
        expect(tab.locator("#rows .target")).to_have_text(["bread", "butter"])
        expect(tab.locator("#reasons")).to_contain_text("of the first one's")
        expect(tab.locator("#bar")).to_contain_text("Block for every item")
        press(tab, "Shift+B")
        expect(tab.locator("#rows .state").first).to_have_text("blocked for all")
    assert [entry.key for entry in client.recommend("jam")] == ["butter"]


def test_only_its_own_page_is_admitted(shop, http):
    before = exported(shop, "intent")
    with shop.review() as page:
        address, pair = urlsplit(page.link), {"source": "camera", "target": "dslr"}
        origin = f"http://{address.netloc}"
        for link, headers in [
            (f"{origin}/", {}),
            (f"{origin}/wröng/", {}),
            (page.link, {"Origin": "http://example.invalid"}),
            (page.link, {"Origin": "http://127.0.0.1:1"}),
            (page.link, {"Origin": "null"}),
            (page.link, {"Host": f"example.invalid:{address.port}"}),
            (page.link, {"Sec-Fetch-Site": "same-site"}),
        ]:
            assert http.post(link + "block", json=pair, headers=headers).status_code == 403
            assert http.get(link + "rows/queue", headers=headers).status_code == 403
        assert http.post(page.link + "block", data=pair).status_code == 415
        assert http.post(page.link + "pin", json={"target": "dslr"}).status_code == 400
        assert decided(shop) == [] and exported(shop, "intent") == before
        assert "default-src 'none'" in http.get(page.link).headers["Content-Security-Policy"]
        assert http.post(page.link + "block", json=pair, headers={"Origin": origin}).ok
        with pytest.raises(UsageError, match="another `port`"):
            shop.review(port=address.port)


@pytest.mark.parametrize("held_edges", [reasons.HELD_EDGES, 0])
def test_reasons_add_up_to_the_score(shop, http, monkeypatch, held_edges):
    monkeypatch.setattr(reasons, "HELD_EDGES", held_edges)
    source, target, score, _ = exported(shop, "intent")[-1]
    with shop.review() as page:
        found = http.post(page.link + "pair", json={"source": source, "target": target}).json()
    assert sum(reason["effect"] for reason in found["reasons"]) == approx(score)


def test_a_short_queue_holds_the_riskiest_and_follows_a_new_compute(shop, http, monkeypatch):
    monkeypatch.setattr(overview, "QUEUE_LENGTH", 3)
    monkeypatch.setattr(overview, "_LISTS_AT_ONCE", 1)
    with shop.review() as page:

        def queue():
            rows = http.get(page.link + "rows/queue").json()["rows"]
            return [(row["source"], row["target"]) for row in rows]

        assert queue() == by_risk(shop)[:3]
        shop.load_clicks(
            write_csv([("screen", "<i>screens</i>", 5000), ("tv", "<i>screens</i>", 40)])
        )
        shop.compute("intent")
        wait_until(lambda: ("screen", "tv") in queue(), seconds=20)


def test_the_command_prints_its_link_and_stops_on_ctrl_c(shop, http):
    words = command_line("review", "--measure", "simrank++", "--graph", shop.graph)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(words, **pipes) as process:
        try:
            link = process.stdout.readline().strip()
            assert http.get(link + "about").json()["decides"] is False
            process.send_signal(signal.SIGINT)
            assert process.wait(10) == 0 and urlsplit(link).path not in process.stderr.read()
        finally:
            process.kill()
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", urlsplit(link).port))


def test_lists_from_queries_to_results_are_reviewed_too(client, tab, toy_measure):
    client.load_clicks(write_csv(CLICKS))
    client.load_titles(write_csv([("shop", "Camera shop")], ("id", "title")))
    client.compute("smoothed")
    with client.review() as page:
        tab.goto(page.link)
        expect(tab.locator("#target-heading")).to_have_text("results")
        press(tab, "/")
        tab.keyboard.type("cameras\n")
        expect(tab.locator("#rows .source")).to_have_text(["cameras"] * 3)
        expect(tab.locator("#rows .target").first).to_contain_text("Camera shop")
        expect(tab.locator("#reasons")).to_contain_text("the query's clicks on it")
        expect(tab.locator("#picture")).to_be_hidden()
        press(tab, "a")
        tab.keyboard.type("SKU-7\n")
        expect(tab.locator("#rows .target").first).to_have_text("SKU-7")
    assert client.similar("cameras", "smoothed")[0].key == "SKU-7" and decided(client) == []
