"""A limited list is the unlimited one without the papers that are not allowed."""

import pickle

import numpy as np
import polars as pl
import pytest
from support import reference
from support.reference_wording import text_and_links
from support.samples import graph_of, lists_of, random_edges

from graphsim import measures
from graphsim.engines.plan import score_block
from graphsim.engines.restriction import Restriction

EDGES = random_edges("citations", 1, 120, count=400) + [
    (f"n{at:03}", "n000", 1) for at in range(99)
]


@pytest.mark.parametrize("name", ["coupling", "diffusion", "text-diffusion", "text-and-links"])
@pytest.mark.parametrize(("step", "without_linked"), [(None, True), (15, False), (3, True)])
def test_it_equals_filtering_the_whole_lists(name, step, without_linked):
    measure, graph = measures.create(name), graph_of("citations", EDGES)
    titled = step and graph.source_keys.gather_every(step)
    allowed, linked = set(graph.source_keys if step is None else titled), {e[:2] for e in EDGES}
    wanted = {}
    for a, b, score, _ in lists_of(measure, graph):
        if {a, b} <= allowed and not (without_linked and {(a, b), (b, a)} & linked):
            wanted.setdefault(a, []).append((a, b, score))
    view = measure.view(graph).listing_only(titled)
    scorer = Restriction.of(view, without_linked).applied_to(measure.plan(view).prepare())
    lists = score_block(pickle.loads(pickle.dumps(scorer)), 2, np.arange(view.size, dtype=np.int32))
    found = lists.edges(view.keys).drop("rank").rows()
    assert found and found == [entry for entries in wanted.values() for entry in entries[:2]]


@pytest.mark.parametrize("engine", ["exact", "fast"])
def test_text_and_links_with_titles_equals_its_definition(engine):
    edges, measure = random_edges("citations", 2), measures.TextAndLinks()
    titles = {"n001": "moss on roofs", "n002": "mosses", "n003": "ferns on walls", "n004": "roofs"}
    texts = pl.DataFrame({"key": list(titles), "text": list(titles.values())})
    graph = graph_of("citations", edges).with_texts(texts, texts, adding=False)
    found = {(a, b): score for a, b, score, _ in lists_of(measure, graph, engine=engine)}
    net = reference.Net("citations", edges)
    score = text_and_links(net, measure, titles)
    wanted = {(a[1], b[1]): score(a, b) for a in net.nodes for b in net.nodes if a != b}
    assert found == pytest.approx({pair: value for pair, value in wanted.items() if value})
