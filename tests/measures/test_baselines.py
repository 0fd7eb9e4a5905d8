"""The baselines on graphs whose values are known, and against NetworkX's own."""

import networkx as nx
import pytest
from pytest import approx
from support.samples import graph_of, lists_of, scores_of, topic_edges

from graphsim import measures
from graphsim.engines import nearby

KARATE = nx.relabel_nodes(nx.Graph(list(nx.karate_club_graph().edges)), "{:02}".format)


def scores_on(network, measure):
    return scores_of(measure, graph_of("citations", network.edges))


def test_a_commute_along_a_path_takes_twice_its_edges_for_each_link_between():
    path = nx.path_graph("abcde")
    plain = scores_on(path, measures.CommuteTime(radius=4))
    assert [1 / plain["a", end] for end in "bcde"] == approx([8, 16, 24, 32])
    # H(a, b) = 1 and H(b, a) = 7, at the stationary chances 2/8 and 1/8.
    assert 1 / scores_on(path, measures.CommuteTime(normalized=True))["a", "b"] == approx(9 / 8)


def test_a_commute_follows_the_resistance():
    found = scores_on(KARATE, measures.CommuteTime(radius=5))
    resistance = nx.resistance_distance(KARATE)
    assert len(found) == 34 * 33
    assert found == approx({(a, b): 1 / (2 * 78 * resistance[a][b]) for a, b in found})


def test_rooted_pagerank_is_personalised_pagerank():
    found = scores_on(KARATE, measures.RootedPageRank())
    wanted = nx.pagerank(KARATE, 0.85, {"05": 1}, tol=1e-12, max_iter=1000)
    del wanted["05"]
    assert {node: found["05", node] for node in wanted} == approx(wanted, abs=1e-8)


def test_a_flow_is_turned_back_where_the_shortest_path_blocks_two_others():
    trap = nx.Graph(["sa", "ab", "bt", "ac", "cd", "dt", "se", "ef", "fb"])
    assert scores_on(trap, measures.MaxFlow(radius=3))["s", "t"] == 2


def test_companion_on_a_vicinity_that_is_the_whole_graph_is_hits():
    cites = nx.DiGraph(list(KARATE.edges))
    found = scores_on(cites, measures.Companion(radius=5, iterations=300))
    wanted = nx.hits(cites)[1]
    scale = found["00", "33"] / wanted["33"]
    del wanted["00"]
    assert {node: found.get(("00", node), 0) / scale for node in wanted} == approx(wanted, abs=1e-8)


@pytest.mark.parametrize("name", ["commute-time", "preferential-attachment", "minkowski"])
def test_scoring_a_few_pairs_at_a_time_changes_nothing(name, monkeypatch):
    measure, graph = measures.create(name), graph_of("clicks", topic_edges(1, topics=3))
    at_once = lists_of(measure, graph, 5)
    monkeypatch.setattr(nearby, "_PAIRS_AT_ONCE", 40)
    assert lists_of(measure, graph, 5) == at_once
