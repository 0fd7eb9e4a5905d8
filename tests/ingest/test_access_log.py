"""A web server's log, where a click is a request whose referrer holds a query."""

import pytest
from support.samples import days_ago, dry_run, read

from graphsim.errors import InputError

SEARCH = "https://shop.example/search?page=2&q=Red+mug"


def request(page, referrer=SEARCH, status=200, agent="Mozilla/5.0", method="GET", host="192.0.2.1"):
    when = days_ago(1).strftime("%d/%b/%Y:10:00:00 +0000")
    return f'{host} - - [{when}] "{method} {page} HTTP/1.1" {status} 512 "{referrer}" "{agent}"\n'


def test_only_pages_that_follow_a_search_count():
    others = [
        request("/search?q=red+mug", "-"),
        request("/search?q=red+mug&page=3"),
        request("/p/cup", "https://shop.example/p/mug"),
        request("/p/cup", "https://shop.example/?s=" + "0a" * 16),
        request("/p/gone", status=404),
        request("/cart", method="POST"),
        request("/img/mug.JPG?v=2"),
        request("/api/price"),
        request("/"),
        request("/p/mug", agent="Mozilla/5.0 (compatible; Examplebot/2.1)"),
        '192.0.2.9 - - [03/Mar/2025:10:00:00 +0000] "\\x16\\x03" 400 0 "-" "-"\n',
    ]
    summary = dry_run(request("/p/mug?utm_source=x") + "".join(others))
    assert [(row["source"], row["target"]) for row in summary.preview] == [("red mug", "/p/mug")]
    assert sum(summary.files[0].left_out.values()) == len(others)


@pytest.mark.parametrize(
    ("line", "edge"),
    [
        (request("/item.php?ref=s&id=7"), ("red mug", "/item.php?id=7")),
        (request("/index.php?title=Moss&utm_id=1"), ("red mug", "/index.php?title=Moss")),
        (request("/?p=12", "https://blog.example/?s=caf%C3%A9"), ("café", "/?p=12")),
        (request("/p/caf%C3%A9", "http://x.example/find?Query=caf%E9"), ("café", "/p/café")),
        (request("/p/tv", "http://x.example/s?k=27\\x22+tv"), ('27" tv', "/p/tv")),
        (request("/p/mug", host="shop.example:443 2001:db8::1"), ("red mug", "/p/mug")),
        (request("/p/mug").replace("\n", ' "198.51.100.7" 0.012\n'), ("red mug", "/p/mug")),
    ],
)
def test_queries_and_pages_as_servers_write_them(line, edge):
    assert read(line, preset="access-log") == [(*edge, 1)]


def test_flags_name_the_parameter_the_time_and_a_condition():
    text = request("/p/mug", "http://x.example/?suche=tasse&q=no") + request("/help", status=304)
    assert read(text, source="suche", time="time", keep="7d") == [("tasse", "/p/mug", 1)]
    assert read(text, where="page!=/p/mug") == [("red mug", "/help", 1)]


def test_a_visitor_is_an_address_and_a_browser():
    assert dry_run(request("/p/mug")).files[0].columns["user"] == "visitor"


def test_numbered_fields_are_read_as_in_any_table():
    common = request("/p/mug").partition(' "https')[0]
    assert read(common, source=1, target=7, weight="none") == [("192.0.2.1", "/p/mug", 1)]


def test_other_logs_are_refused():
    with pytest.raises(InputError, match="no referrers.*combined log format"):
        read(request("/p/mug").partition(' "https')[0], preset="access-log")
    with pytest.raises(InputError, match="line 2: not a request in the combined log format"):
        read(request("/p/mug") + "server restarted\n")
