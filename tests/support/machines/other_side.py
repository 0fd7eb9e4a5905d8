"""The state machine's rules for lists from queries to results. They go first among the bases."""

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from graphsim.errors import NotFoundError
from support.machines.model import ANY_QUERY, PICK, lists_by_key
from support.samples import exported

RESULTS = {"target_side": "results"}


class OtherSide(RuleBasedStateMachine):
    """The toy measure lists every clicked result for every query, so the model needs no scores."""

    def __init__(self, *arguments):
        self.smoothed, self.verdicts, self.is_about_smoothed = None, {}, False
        super().__init__(*arguments)

    def run(self, method, *arguments, **options):
        if method == "drop_graph":
            self.smoothed, self.verdicts = None, {}
        if method == "erase":
            (query,) = arguments
            self.verdicts = {pair: one for pair, one in self.verdicts.items() if pair[0] != query}
            if self.smoothed:
                self.smoothed[0].discard(query)
        return super().run(method, *arguments, **options)

    def check_that_no_half_result_is_read(self, method):
        if not self.is_about_smoothed:
            super().check_that_no_half_result_is_read(method)

    def run_on_smoothed(self, method, **options):
        self.is_about_smoothed = True
        self.run(method, "smoothed", **options)
        self.is_about_smoothed = False

    def clicked_nodes(self):
        return {query for query, _ in self.weights()}, {ad for _, ad in self.weights()}

    def catch_up(self):
        super().catch_up()
        if self.smoothed:
            self.smoothed = self.clicked_nodes()

    @precondition(lambda self: self.counted)
    @rule()
    def compute_smoothed(self):
        self.run_on_smoothed("compute")
        self.smoothed = self.clicked_nodes()

    @precondition(lambda self: self.smoothed)
    @rule()
    def drop_smoothed(self):
        self.run_on_smoothed("drop_result")
        self.smoothed = None

    @rule(verdict=st.sampled_from(["pin", "block"]), query=ANY_QUERY, ad=st.sampled_from("wxy"))
    def decide_on_a_result(self, verdict, query, ad):
        if query not in self.erased and (query, ad) not in self.verdicts:
            getattr(self.client, verdict)(query, ad, **RESULTS)
            self.verdicts[query, ad] = verdict
            self.linked.add(query)

    @precondition(lambda self: self.verdicts)
    @rule(pick=PICK)
    def undo_on_a_result(self, pick):
        pair = list(self.verdicts)[pick % len(self.verdicts)]
        self.client.undo(*pair, **RESULTS)
        del self.verdicts[pair]

    @invariant()
    def the_lists_of_results_equal_the_model(self):
        if not self.smoothed:
            with pytest.raises(NotFoundError):
                exported(self.client, "smoothed")
            return
        queries, ads = self.smoothed
        pins = [pair for pair, verdict in self.verdicts.items() if verdict == "pin"]
        computed = {(query, ad) for query in queries for ad in ads} - self.verdicts.keys()
        edges = exported(self.client, "smoothed")
        assert sorted(edge[:2] for edge in edges) == sorted([*computed, *pins])
        for query, pinned in lists_by_key(pins).items():
            assert lists_by_key(edges)[query][: len(pinned)] == pinned

    @invariant()
    def no_unused_result_node_stays(self):
        if not any(result.stale for result in self.client.status()[0].results):
            text = "MATCH (r:Result {graph: $graph}) WHERE NOT EXISTS { (r)--() } RETURN r.key"
            assert self.cypher(text, graph=self.client.graph) == []
