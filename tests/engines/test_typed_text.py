"""Typed text is read in plain Python, and must come out as it does from Polars."""

import random
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl
import pytest
from pytest import approx
from support.samples import graph_of, scores_of, shop_edges, with_titles

from graphsim.domain.decisions import Decisions
from graphsim.engines.intent.wording import Wording
from graphsim.engines.titles import TitleWords
from graphsim.jobs.suggest.index import Stored, TextIndex
from graphsim.measures import Boosts, CoHITS, Intent
from graphsim.runtime.batching import Batcher
from graphsim.text.personal import is_personal, is_personal_text

PIECES = [
    "ação", "İı", "ΟΔΟΣ", "straße", "ﬁn", "xbox360", "16gb", "2012", "２０１２", "½", "c++", "c#",
    "d", "it's", "北京大学", "ラーメン", "한국", "हिन्दी", "عربى", "٣", "e\u0301", "😀", "_", "-",
    "'", " ", " ", " ", "\u200d", "\u00a0",
]  # fmt: skip


def awkward_texts():
    chance = random.Random(0)
    return ["", *("".join(chance.choices(PIECES, k=chance.randint(1, 40))) for _ in range(300))]


def test_terms_numbers_and_words_are_the_same():
    texts = awkward_texts()
    known = Wording.of(pl.Series(texts), np.arange(len(texts)) % 3 > 0)
    typed = known.typed(texts)
    for name in ("terms", "numbers"):
        for own, other in zip(getattr(typed, name), getattr(known, name), strict=True):
            np.testing.assert_allclose(own, other, atol=1e-12)
    for name in ("number_count", "words_id", "joined", "joined_id", "exact_parts_id", "letters"):
        assert list(getattr(typed, name)) == list(getattr(known, name)), name
    titles = TitleWords.of(pl.Series(texts[:20]), pl.Series(texts))
    words = titles.typed(texts)
    assert (words.in_titles != titles.queries.in_titles).nnz == 0
    assert list(words.count) == list(titles.queries.count)


def test_one_text_is_personal_if_it_is_among_many():
    texts = ["12 Elm  Street", "ｊｏ＠example.com", "call 555-867-5309", "500 gb hard drive", "tv"]
    assert list(map(is_personal_text, texts)) == list(is_personal(pl.Series(texts)))
    assert sum(map(is_personal_text, texts)) == 3


@pytest.mark.lengthy
@pytest.mark.parametrize("measure", [Boosts(), Intent(), CoHITS()], ids=lambda m: m.name)
def test_an_answer_does_not_depend_on_who_else_asks(measure):
    edges = shop_edges(1, products=20, clicks=800)
    graph = with_titles(graph_of("clicks", edges), {sku: query for query, sku, _ in edges})
    index = TextIndex.of(graph, measure, Stored(), None)
    texts = [text for query in graph.source_keys[::4] for text in (query, f"{query}q new")]

    def answer(text):
        return index.answer(text, measure, 100, Decisions())

    alone = list(map(answer, texts))
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(answer, texts)) == alone and sum(map(bool, alone)) > len(texts) / 3
    if isinstance(measure, Boosts):
        unseen = pl.Series(texts[1::2])
        stored = scores_of(measure, graph.with_sources(unseen))
        found = {(t, e.key): e.score for t, own in zip(texts, alone, strict=True) for e in own}
        assert found == approx({pair: score for pair, score in stored.items() if pair[0] in texts})


def test_waiting_questions_share_a_call_and_its_failure():
    batches, started, go_on = [], threading.Event(), threading.Event()

    def invert(numbers):
        batches.append(sorted(numbers))
        started.set()
        go_on.wait()
        return [1 / number for number in numbers]

    batcher = Batcher(invert)
    with ThreadPoolExecutor(3) as pool:
        first = pool.submit(batcher, 4)
        started.wait()
        others = [pool.submit(batcher, number) for number in (0, 2)]
        while len(batcher._waiting) < 2:
            started.wait(0.001)
        go_on.set()
    assert first.result() == 0.25 and batches == [[4], [0, 2]]
    assert all(isinstance(other.exception(), ZeroDivisionError) for other in others)
    assert batcher(2) == 0.5
