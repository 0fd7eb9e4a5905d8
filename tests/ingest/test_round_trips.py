"""What Python's csv and json modules write loads back the same."""

import csv
import io
import json
from collections import Counter
from unittest.mock import patch

import pytest
from hypothesis import HealthCheck, Phase, example, given, settings
from hypothesis import strategies as st
from support.samples import read

from graphsim.ingest.opening import compression
from graphsim.ingest.options import ItemOptions
from graphsim.text.words import plain_key

quick = settings(
    max_examples=25,
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.explicit, Phase.generate, Phase.shrink],
    suppress_health_check=[HealthCheck.too_slow],
)

# NUL and U+FDD0 are refused as undecodable, and U+FEFF starts a file.
letters = st.characters(codec="utf-8", exclude_characters="\0\ufdd0\ufeff")
marks = st.sampled_from([*',;|\t"\\\n\n #{[', "\r\n", '","', "a", "7", "é"])
texts = st.lists(marks | marks | letters, max_size=8).map("".join)
keys = st.tuples(texts, st.sampled_from("kü7"), texts).map("".join)
weights = st.integers(1, 10**9) | st.integers(1, 400).map(lambda quarters: quarters / 4)


def summed(rows):
    sums = Counter()
    for user, item, weight in rows:
        sums[plain_key(user), plain_key(item)] += weight
    return sorted((*pair, weight) for pair, weight in sums.items())


def with_newlines(text):
    return text.replace("\r\n", "\n").replace("\r", "\n")


def as_csv(rows, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows(rows)
    return text.getvalue()


def as_json_lines(objects, **style):
    return "".join(json.dumps(one, **style) + "\n" for one in objects)


def read_items(text, **options):
    return read(text, kind=ItemOptions, **options)


@pytest.mark.parametrize("delimiter", ",;|\t")
@quick
@given(
    rows=st.lists(st.tuples(keys, keys, weights, texts), min_size=1, max_size=6),
    order=st.permutations(range(4)),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
@example(
    rows=[("k", "k", 1, "first\n" + ",;|\t" * 4)],
    order=range(4),
    quoting=csv.QUOTE_MINIMAL,
    encoding="utf-8",
)
def test_csv(delimiter, rows, order, quoting, encoding):
    table = [[row[at] for at in order] for row in [("user", "item", "rating", "note"), *rows]]
    text = as_csv(table, delimiter=delimiter, quoting=quoting)
    wanted = summed((with_newlines(user), with_newlines(item), n) for user, item, n, _ in rows)
    assert read_items(text.encode(encoding), list_separator="none") == wanted


@quick
@given(
    notes=st.lists(st.tuples(texts, st.sampled_from([1, 3, 150])), min_size=1, max_size=5),
    block=st.integers(50, 2000),
)
@example(notes=[("first, second, third\n", 3000)], block=5000)
def test_long_cells_across_block_borders(notes, block):
    rows = [
        (f"u{at}", "x", "Notes:\n" + f"{text}\n\n." * times)
        for at, (text, times) in enumerate(notes)
    ]
    with patch.object(compression, "BLOCK", block):
        loaded = read_items(as_csv([("user", "item", "note"), *rows]))
    assert loaded == summed((user, item, 1) for user, item, _ in rows)


@quick
@given(baskets=st.lists(st.lists(keys, min_size=1, max_size=4), min_size=1, max_size=4))
def test_baskets(baskets):
    text = as_csv(baskets, quoting=csv.QUOTE_ALL)
    loaded = read_items(text, baskets=True, delimiter=",", header=False, source="none")
    assert summed(("all", item, count) for _, item, count in loaded) == summed(
        ("all", with_newlines(item), 1) for basket in baskets for item in basket
    )
    assert len({basket for basket, _, _ in loaded}) == len(baskets)


ids = keys | st.integers(-(10**30), 10**30) | st.integers(2**63 - 2, 2**64 + 2)
anything = st.recursive(
    st.none() | st.booleans() | st.floats() | ids | st.sampled_from(["\ud83d", "7.0"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(texts, inner, max_size=2),
    max_leaves=3,
)
styles = st.sampled_from([{}, {"separators": (",", ":")}, {"sort_keys": True}])


@quick
@given(rows=st.lists(st.tuples(ids, ids, weights, anything), min_size=1, max_size=5), style=styles)
def test_json_lines(rows, style):
    objects = [{"user": u, "item": {"id": i}, "rating": n, "x": other} for u, i, n, other in rows]
    loaded = read_items(as_json_lines(objects, **style), target="item.id", list_separator="none")
    assert loaded == summed((str(user), str(item), n) for user, item, n, _ in rows)


@quick
@given(
    rows=st.lists(st.tuples(ids, st.lists(ids, min_size=1, max_size=3)), min_size=1, max_size=4),
    ensure_ascii=st.booleans(),
    in_csv=st.booleans(),
)
def test_json_arrays(rows, ensure_ascii, in_csv):
    if in_csv:
        cells = [(user, json.dumps(items, ensure_ascii=ensure_ascii)) for user, items in rows]
        text = as_csv([("user", "items"), *cells])
        rows = [(with_newlines(str(user)), items) for user, items in rows]
    else:
        objects = [{"user": user, "items": items} for user, items in rows]
        text = as_json_lines(objects, ensure_ascii=ensure_ascii)
    wanted = summed((str(user), str(item), 1) for user, items in rows for item in items)
    assert read_items(text, target="items") == wanted


@quick
@given(name=keys)
def test_json_fields_of_any_name(name):
    text = as_json_lines([{"user": "u", name: "x"}])
    assert read_items(text, target=2) == [("u", "x", 1)]
