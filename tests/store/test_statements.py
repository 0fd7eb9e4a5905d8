"""The files in cypher/, and batches that are too large."""

import re

import pytest

from graphsim.domain.kinds import Kind
from graphsim.store import schema
from graphsim.store.batches import read_batches, slices, up_to
from graphsim.store.failures import BatchTooLargeError
from graphsim.store.layout import Layout
from graphsim.store.statements import FOLDER


def names_in(*files):
    return {name for file in files for name in re.findall(r"<<(\w+)>>", file.read_text())}


def test_the_placeholders_in_use_are_those_defined_and_documented():
    side = Layout.own("g", Kind.CLICKS, None, None, None).sources
    defined = side.placeholders() | schema.index_placeholders("name", "Label", ["key"])
    assert names_in(*FOLDER.rglob("*.cypher")) == defined.keys()
    assert names_in(FOLDER / "README.md") == {"placeholders", *defined}


def refusing_over(most):
    def work(size):
        if size > most:
            raise BatchTooLargeError
        return size

    return work


def test_a_limit_is_shared_out():
    assert up_to(10, refusing_over(3)) == [2, 3, 2, 3]
    with pytest.raises(BatchTooLargeError):
        up_to(10, refusing_over(0))


def test_reads_keep_their_order_when_they_are_halved():
    def read(batch):
        refusing_over(3)(len(batch))
        return batch

    assert list(read_batches(read, slices("abcdefghij", 4))) == ["ab", "cd", "ef", "gh", "ij"]
