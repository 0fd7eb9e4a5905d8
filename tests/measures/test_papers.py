"""The values that the papers print."""

import networkx
import numpy as np
import pytest
from pytest import approx
from support import reference
from support.samples import FIGURE_3, graph_of, random_edges, scores_of, write_csv

from graphsim import measures
from graphsim.engines.basket import gcp_scores, item_graph_rows
from graphsim.engines.steps import pagerank
from graphsim.graph.graph import View
from graphsim.measures import CoHITS, CoRegu, EvidenceSimRank, MatchSim, PageSim, SimRank

K22 = graph_of(
    "clicks", [(q, ad) for q in ("camera", "digital camera") for ad in ("hp", "bestbuy")]
)
K12 = graph_of("clicks", [("pc", "hp"), ("camera", "hp")])


def symmetric(scores):
    return scores | {(b, a): score for (a, b), score in scores.items()}


def test_simrank_plus_plus_table_1():
    ones = [(q, c) for q in ("pc", "tv") for c in ("camera", "digital camera")]
    wanted = symmetric(dict.fromkeys(ones, 1) | {("camera", "digital camera"): 2})
    assert scores_of(measures.CommonNeighbors(), graph_of("clicks", FIGURE_3)) == wanted


def test_simrank_plus_plus_table_2_through_neo4j(client, cypher):
    client.load_clicks(write_csv(FIGURE_3))
    client.compute("simrank")
    rows = cypher(
        "MATCH (a:Query {graph: $graph})-[s:SIMILAR_TO {measure: 'simrank'}]->(b) "
        "RETURN a.key, b.key, s.score",
        graph=client.graph,
    )
    close = [(q, c) for q in ("pc", "tv") for c in ("camera", "digital camera")]
    wanted = dict.fromkeys([*close, ("camera", "digital camera")], 0.619) | {("pc", "tv"): 0.437}
    assert {(a, b): score for a, b, score in rows} == approx(symmetric(wanted), abs=5e-4)


@pytest.mark.parametrize(
    ("measure", "two_ads", "one_ad"),
    [
        (SimRank, [0.4, 0.56, 0.624, 0.6496, 0.65984, 0.663936, 0.6655744], 0.8),
        (EvidenceSimRank, [0.3, 0.42, 0.468, 0.4872, 0.49488, 0.497952, 0.4991808], 0.4),
    ],
)
def test_simrank_plus_plus_tables_3_and_4(measure, two_ads, one_ad):
    for rounds, wanted in enumerate(two_ads, start=1):
        assert scores_of(measure(iterations=rounds), K22)["camera", "digital camera"] == approx(
            wanted
        )
        assert scores_of(measure(iterations=rounds), K12)["pc", "camera"] == approx(one_ad)


@pytest.mark.parametrize("seed", range(3))
def test_simrank_agrees_with_networkx(seed):
    edges = [(a, b) for a, b, _ in random_edges("citations", seed, 40, 40, 110) if a != b]
    for direction, network in (("in", networkx.DiGraph(edges)), ("both", networkx.Graph(edges))):
        theirs = networkx.simrank_similarity(network, importance_factor=0.8, tolerance=1e-6)
        ours = scores_of(SimRank(), graph_of("citations", edges), direction=direction)
        assert (
            max(abs(theirs[a][b] - ours.get((a, b), a == b)) for a in theirs for b in theirs) < 1e-4
        )


def test_matchsim_toy_example():
    cites = {"a": "a1 a2", "b": "b1 b2", "a1": "p1 p2 p3", "b1": "p1 p2", "a2": "p4 p5", "b2": "p5"}
    graph = graph_of("citations", [(a, b) for a, cited in cites.items() for b in cited.split()])
    scores = scores_of(MatchSim(), graph, direction="out")
    assert [scores["a", "b"], scores["a1", "b1"], scores["a2", "b2"]] == approx(
        [7 / 12, 2 / 3, 1 / 2]
    )


def test_pagesim_table_4_2():
    graph = graph_of("citations", ["sa", "sb", "sd", "bc", "bd"])
    table = {"sa": 0.146, "sb": 0.146, "sc": 0.052, "sd": 0.144, "ab": 0.115}
    table |= {"ac": 0.044, "ad": 0.078, "bc": 0.256, "bd": 0.270, "cd": 0.179}
    wanted = symmetric({tuple(pair): score for pair, score in table.items()})
    assert scores_of(PageSim(decay=1), graph) == approx(wanted, abs=0.003)
    assert pagerank(graph.weights) == approx([0.185, 0.185, 0.22, 0.26, 0.144], abs=0.005)


@pytest.mark.parametrize(
    ("edges", "row"),
    [
        (["ab"], "-----++"),
        (["ab", "ba"], "-----++"),
        (["ca", "cb"], "+-+++++"),
        (["ac", "bc"], "-++-+-+"),
    ],
)
def test_thesis_table_5_1(edges, row):
    names = (
        "cocitation",
        "coupling",
        "ecbc",
        "simrank",
        "extended-simrank",
        "pagesim",
        "extended-pagesim",
    )
    graph = graph_of("citations", edges)
    related = [
        ("a", "b")
        in scores_of(measures.create(name), graph, direction="in" if name == "simrank" else None)
        for name in names
    ]
    assert "".join("+" if is_related else "-" for is_related in related) == row


class TestCoHitsSpecialCases:
    edges = random_edges("clicks", 4, 9, 5, 30)
    net = reference.Net("clicks", edges)
    source = net.compared[0]
    nodes, initial, steps = reference.text_subgraph(net, CoHITS(), source)
    count = len(net.compared)
    x0, y0 = initial[:count], initial[count:]
    uv, vu = steps[:count, count:], steps[count:, :count]

    def check(self, measure, wanted):
        scores = scores_of(measure, graph_of("clicks", self.edges))
        assert [scores[self.source[1], key] for _, key in self.net.compared[1:]] == approx(
            wanted[1:], abs=1e-8
        )

    def test_text_only(self):
        self.check(CoHITS(lambda_u=0), self.x0)
        self.check(CoRegu(mu_alpha=0), self.x0)

    def test_hits(self):
        clicks = np.array([sum(self.net.both[query].values()) for query in self.net.compared])
        self.check(CoHITS(lambda_u=1, lambda_v=1), clicks / clicks.sum())

    def test_personalised_pagerank(self):
        network = networkx.from_numpy_array(self.uv @ self.vu, create_using=networkx.DiGraph)
        rank = networkx.pagerank(network, 0.7, dict(enumerate(self.x0)), tol=1e-12)
        self.check(CoHITS(lambda_u=0.7, lambda_v=1), list(rank.values()))

    def test_one_step(self):
        self.check(CoHITS(lambda_u=0.7, lambda_v=0), 0.3 * self.x0 + 0.7 * self.y0 @ self.vu)

    def test_siregu_ignores_the_results_text(self):
        w = self.uv @ self.vu * (1 - np.eye(self.count))
        s = w / np.sqrt(np.outer(w.sum(axis=1), w.sum(axis=1)))
        self.check(CoRegu(lambda_r=1), np.linalg.solve(np.eye(self.count) - 0.1 * s, self.x0))


def test_cohits_scores_a_very_long_query():
    long = " ".join(f"word{at}" for at in range(400))
    scores = scores_of(
        CoHITS(), graph_of("clicks", [(long, "ad"), ("word1", "ad"), ("other", "ad")])
    )
    assert 0 < scores[long, "word1"] < 1


@pytest.mark.parametrize("depth", [1, 2, 3, 9])
def test_gcp_equals_equation_6_6(depth):
    edges = random_edges("items", 8, 14, 9, 55)
    view = View(graph_of("items", edges), compares_targets=True)
    baskets = [{item for user, item, _ in edges if user == who} for who in view.neighbor_keys]
    basket = np.array([0, 2, 3, 6])
    together, counts = item_graph_rows(view, basket)
    chosen = view.keys.gather(basket).to_list()
    wanted = [
        0 if key in chosen else reference.gcp(baskets, chosen, key, depth) for key in view.keys
    ]
    assert gcp_scores(together.toarray(), counts, basket, depth) == approx(wanted)
