"""The state machine's rule for `erase`. It goes before the machine among a class's bases."""

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from graphsim.errors import UsageError
from support.scanning import places_with

ERASABLE = st.sampled_from(["laptop", "phone", "unseen"])


class Erasing(RuleBasedStateMachine):
    def __init__(self, *arguments):
        self.erased = set()
        super().__init__(*arguments)

    def new_rows(self, clicks):
        """Each file gets a row that is not erased, so that each is a load."""
        return super().new_rows([("camera", "x"), *clicks] if self.erased else clicks)

    def count_in(self, rows):
        super().count_in(rows)
        self.counted = {n: row for n, row in self.counted.items() if row.query not in self.erased}

    def run(self, method, *arguments, **options):
        if method == "drop_graph":
            self.erased.clear()
        return super().run(method, *arguments, **options)

    def check_that_no_half_result_is_read(self, method):
        """A killed erase has reached some lists and not others."""
        if method != "erase":
            super().check_that_no_half_result_is_read(method)

    def add_pin(self, pair):
        if self.erased.isdisjoint(pair):
            super().add_pin(pair)
            return
        with pytest.raises(UsageError, match="was erased"):
            self.client.pin(*pair)

    @rule(query=ERASABLE)
    def erase(self, query):
        self.run("erase", query)
        self.erased.add(query)
        self.count_in([])
        self.pins = [pin for pin in self.pins if query not in pin]
        if self.scored is not None:
            self.scored = {pair: weight for pair, weight in self.scored.items() if pair[0] != query}

    @invariant()
    def nothing_holds_an_erased_query(self):
        for query in self.erased:
            assert places_with(self.cypher, query, self.client.graph) == set()
