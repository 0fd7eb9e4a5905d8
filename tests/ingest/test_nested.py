"""JSON as programs write it: wrapped, nested, and with lists of objects."""

import json

import polars as pl
import pytest
from support.exports import saved
from support.samples import dry_run, read

from graphsim.errors import InputError
from graphsim.ingest.options import CitationOptions, ItemOptions

ROWS = [{"query": "tv", "url": "/a", "clicks": 2}, {"query": "pc", "url": "/b", "clicks": 1}]
SESSIONS = [
    {"session": 1, "events": [{"aid": 10, "type": "views"}, {"aid": 11, "type": "orders"}]},
    {"session": 2, "events": [{"type": "orders"}, {"aid": 10**24, "type": "orders"}]},
    {"session": 3, "events": []},
]


def lines(objects):
    return "".join(json.dumps(one) + "\n" for one in objects)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(ROWS),
        json.dumps([None, *ROWS], indent=2),
        json.dumps({"took": 3, "whatever": ROWS}),
        json.dumps({"facets": [{"name": "x"}], "response": {"rows": ROWS}}, indent=1),
        json.dumps({"hits": {"hits": [{"_id": 1, "_source": row} for row in ROWS]}}),
        lines({"page": 1, "results": [row]} for row in ROWS),
        "".join(json.dumps(row, indent=1) for row in ROWS),
        lines(
            {"query": r["query"], "hits": [{"url": r["url"], "clicks": r["clicks"]}]} for r in ROWS
        ),
    ],
)
def test_rows_are_found_wherever_they_are_wrapped(text):
    assert read(text) == read(text.encode("utf-16")) == [("pc", "/b", 1), ("tv", "/a", 2)]


def test_flags_name_a_wrapped_field_with_or_without_its_path():
    text = json.dumps({"nodes": [{"id": "a"}], "links": [{"x": "a", "y": "b"}]})
    for prefix in "", "links.":
        edges = read(text, kind=CitationOptions, source=f"{prefix}x", target=f"{prefix}y")
        assert edges == [("a", "b", 1)]


def test_a_condition_picks_the_objects_of_a_list():
    options = {"kind": ItemOptions, "target": "events.aid", "where": "events.type=orders"}
    assert read(lines(SESSIONS), **options) == [("1", "11", 1), ("2", str(10**24), 1)]
    assert read(json.dumps({"data": SESSIONS}), **options) == read(lines(SESSIONS), **options)
    pl.DataFrame(SESSIONS[:1]).write_parquet("sessions.parquet")
    assert read(["sessions.parquet"], **options) == [("1", "11", 1)]


def test_a_list_of_keys_points_out_the_fields_beside_them():
    text = lines([{"order": 1, "items": [{"sku": "tent", "quantity": 2}]}])
    assert "'items.quantity' is not read" in dry_run(text, "items").files[0].notes[0]
    for path in "items.sku", "items[].sku":
        assert read(text, kind=ItemOptions, target=path) == [("1", "tent", 2)]


def test_events_in_a_list_are_told_apart_as_in_a_table():
    hits = [{"url": "/a", "type": "impression"}, {"url": "/a", "type": "click"}, {"type": "click"}]
    text = lines([{"query": "tv", "tags": ["Shop", "de"], "hits": hits}])
    assert read(text, target="hits.url", where="tags=shop") == [("tv", "/a", 1, 1)]
    assert read(text, target="hits.url", where="tags=sho") == []


@pytest.mark.parametrize("last_page", ['{"meta": {"page": 2}, "results": []}', "[]"])
def test_an_empty_last_page_has_no_rows(last_page):
    pages = saved(json.dumps({"results": ROWS}), "1.json"), saved(last_page, "2.json")
    assert read(list(pages)) == read(lines(ROWS))


def test_lists_in_lists_with_weights_and_times():
    line = {"product": {"sku": "tent"}, "qty": 3}
    user = {"user": {"id": "ann"}, "orders": [{"day": "2026-01-02", "lines": [line, line]}]}
    flags = {"source": "user.id", "target": "orders.lines.product.sku", "time": "orders.day"}
    edges = read(lines([user]), kind=ItemOptions, weight="orders.lines.qty", **flags)
    assert edges == [("ann", "tent", 6, 1767312000)]


def test_fields_of_two_lists_are_not_paired():
    text = lines([{"user": 1, "seen": [{"id": 2}], "bought": [{"qty": 3}]}])
    with pytest.raises(InputError, match="two lists, 'seen' and 'bought'"):
        read(text, kind=ItemOptions, target="seen.id", weight="bought.qty")


def test_a_broken_line_among_nested_ones_is_a_bad_row():
    with pytest.raises(InputError, match="line 4: not a JSON object"):
        text = lines(SESSIONS) + '{"session": 4, "events": [\n'
        read(text, kind=ItemOptions, target="events.aid", where="events.type=orders")


def test_a_line_may_have_many_megabytes():
    events = [{"aid": at % 2, "type": "orders", "note": "x" * 3000} for at in range(3000)]
    text = lines([{"session": 1, "events": events}, *SESSIONS[:1]])
    edges = read(text, kind=ItemOptions, target="events.aid", where="events.type=orders")
    assert edges == [("1", "0", 1500), ("1", "1", 1500), ("1", "11", 1)]
