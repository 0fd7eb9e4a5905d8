"""When a watched file is due, and how much of it is read."""

import csv
import hashlib
import io
import time
from itertools import accumulate
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphsim.ingest.opening.content import content_of, prefixes
from graphsim.ingest.opening.files import InputFile, Stamp
from graphsim.ingest.opening.whole_rows import end_of_whole_rows
from graphsim.jobs.worker.folder import WatchedFile

seeded = settings(derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize(
    "content, quiet, waited, times_grown, is_due",
    [
        (b"a,x\n", 4, 4, 0, False),
        (b"a,x\n", 6, 6, 0, True),
        (b"a,x\n", 0, 290, 0, False),
        (b"a,x\n", 0, 301, 0, True),
        (b"\x1f\x8b half a gzip file", 0, 301, 0, False),
        (b"a,x\n", 6, 40, 10, False),
        (b"a,x\n", 6, 51, 10, True),
        (b"a,x\n", 6, 301, 1000, True),
    ],
)
def test_a_file_waits_for_a_pause_but_not_for_ever(content, quiet, waited, times_grown, is_due):
    (path := Path("log")).write_bytes(content)
    now = time.monotonic()
    file = WatchedFile(path, Stamp.of(path), now - quiet, now - waited, times_grown=times_grown)
    assert file.is_due(delay=5) is is_due


@seeded
@given(st.lists(st.lists(st.text('a ,"\n', max_size=4), min_size=2, max_size=3), max_size=5))
def test_a_csv_file_that_is_cut_anywhere_is_read_to_its_last_whole_row(rows):
    text, lengths = io.StringIO(), []
    for row in rows:
        lengths.append(csv.writer(text, lineterminator="\n").writerow(row))
    (path := Path("log.csv")).write_bytes(text.getvalue().encode())
    ends = [0, *accumulate(lengths)]
    for size in range(ends[-1] + 1):
        wanted = max(end for end in ends if end <= size)
        assert end_of_whole_rows(InputFile("log.csv", path), size) == wanted


@seeded
@given(st.lists(st.text("ab\n", max_size=30).map(str.encode), max_size=6))
def test_hashes_do_not_depend_on_where_blocks_end(blocks):
    whole = b"".join(blocks)
    content = content_of(blocks)
    assert content == content_of([whole])
    assert content[:2] == (hashlib.sha256(whole).hexdigest(), len(whole))
    found = prefixes(filter(None, blocks), range(1, len(whole) + 1))
    assert list(found) == list(range(1, len(whole)))
    for length, prefix in found.items():
        assert prefix.digest == hashlib.sha256(whole[:length]).hexdigest()
        assert prefix.cuts_a_line == (b"\n" not in whole[length - 1 : length + 1])
        if whole[:length].endswith(b"\n"):
            assert content.marks.startswith(content_of([whole[:length]]).marks)
