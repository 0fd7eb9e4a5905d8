"""Texts on every kind of graph: terms, nodes without links, and loading them."""

import polars as pl
import pytest
from pytest import approx
from support import reference, reference_wording
from support.samples import (
    exported,
    graph_of,
    lists_of,
    random_edges,
    scores_of,
    shop_edges,
    write_csv,
)

from graphsim.engines.terms import TermSpace
from graphsim.errors import InputError
from graphsim.measures import TextDiffusion

TEXTS = [
    "São Paulo", "sao paulo fc", "Xbox360's", "xbox 360", "北京大学 2011", "北京 的 大学", "", "?!",
    "ＦＵＬＬ width", "one two " * 9 + "unspelled", "unspelt",
]  # fmt: skip
PAPERS = [("a", "Random walks"), ("b", "Walks on graphs"), ("c", "Soup"), ("d", "Leek soup")]


def test_terms_equal_the_reference():
    vectors = TermSpace.of(pl.Series(TEXTS)).vectors
    wanted = reference_wording.tfidf(dict(enumerate(TEXTS)), range(len(TEXTS))).values()
    products = [reference_wording.dot(a, b) for a in wanted for b in wanted]
    assert (vectors @ vectors.T).toarray().ravel() == approx(products)


@pytest.mark.parametrize(
    ("text", "nearest", "others"),
    [
        ("苹果手机壳", "苹果手机", ["华为电脑", "水果刀"]),
        ("coração de leão", "coracao leoes", ["leite de coco", "oração"]),
        ("ноутбуки", "ноутбук", ["телефон", "буква"]),
    ],
)
def test_a_node_without_links_finds_its_like_in_any_language(text, nearest, others):
    edges = [(query, query, 3) for query in (nearest, *others)] + [(text, nearest, 0)]
    lists = lists_of(TextDiffusion(), graph_of("clicks", edges), 1)
    assert [target for source, target, _, _ in lists if source == text] == [nearest]


@pytest.mark.parametrize("kind", ["clicks", "citations", "items", "item-links"])
def test_titles_count_as_in_the_reference(kind):
    edges, measure = random_edges(kind, 4), TextDiffusion(terms=12)
    graph = graph_of(kind, edges)
    titles = dict(zip(graph.target_keys, TEXTS, strict=False))
    table = pl.DataFrame({"key": list(titles), "text": list(titles.values())})
    sources = pl.DataFrame({"key": graph.source_keys, "text": graph.source_keys})
    sources = {"clicks": sources, "items": sources.clear()}.get(kind, table)
    found = scores_of(measure, graph.with_texts(sources, table, adding=False))
    net = reference.Net(kind, edges, measure.orientation(graph.kind)[0])
    score = reference_wording.text_diffusion(net, measure, titles)
    wanted = {(a[1], b[1]): score(a, b) for a in net.compared for b in net.compared if a != b}
    assert found == approx({pair: value for pair, value in wanted.items() if value})


def test_the_fast_engine_finds_most_of_the_exact_lists():
    graph, measure = graph_of("clicks", shop_edges(0)), TextDiffusion(candidates=40)
    exact, fast = (scores_of(measure, graph, k=10, engine=e) for e in ("exact", "fast"))
    both = exact.keys() & fast.keys()
    assert len(both) > 0.95 * len(exact)
    assert [fast[pair] for pair in both] == approx([exact[pair] for pair in both])


def test_texts_add_nodes_make_results_stale_and_outlive_a_window(client, cypher):
    def nodes():
        text = "MATCH (p:Paper {graph: $graph}) RETURN p.key ORDER BY p.key"
        return "".join(key for (key,) in cypher(text, graph=client.graph))

    client.load_citations(write_csv(["ab", "cx"], ("citing", "cited")))
    client.compute("text-diffusion", top_k=1)
    client.compute("coupling")
    texts = write_csv([*PAPERS, ("e", "")], ("id", "abstract"))
    with pytest.raises(InputError, match="`text`"):
        client.load_titles(texts)
    with pytest.raises(InputError, match="No key"):
        client.load_titles(write_csv([("y", "Soup")], ("id", "abstract")), text="abstract")
    assert nodes() == "abcx" and client.refresh() == []

    assert client.load_titles(texts, text="abstract") == 4 and nodes() == "abcdx"
    assert [report.job for report in client.refresh()] == ["refresh text-diffusion"]
    assert client.similar("d", "text-diffusion")[0].key in "cx"
    assert client.explain("d", "c", "text-diffusion").score > 0.3
    assert "no term" in client.explain("d", "a", "text-diffusion").notes[0]

    client.load_citations(write_csv(["ab"], ("citing", "cited")), replace=True)
    client.refresh()
    pairs = [a + b for a, b, _, _ in exported(client, "text-diffusion")]
    assert pairs == ["ab", "ba", "cd", "dc"] and nodes() == "abcd"
    arrivals = write_csv([("y", "Soup")], ("id", "abstract"))
    assert client.load_titles(arrivals, key="id", text="abstract") == 1 and nodes() == "abcdy"
    client.drop_graph()
    assert nodes() == ""


def test_an_attached_graph_brings_its_own_texts(client, cypher):
    cypher("UNWIND $rows AS row CREATE (:Essay {name: row[0], body: row[1]})", rows=PAPERS)
    cypher("MATCH (a:Essay {name: 'a'}), (b:Essay {name: 'b'}) CREATE (a)-[:QUOTES]->(b)")
    client.attach(label="Essay", relationship="QUOTES", key="name", text="body")
    client.compute("text-diffusion")
    assert [a + b for a, b, _, _ in exported(client)] == ["ab", "ba", "cd", "dc"]
