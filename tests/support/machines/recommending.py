"""The state machine's rules for slim, decisions on items, and `recommend` by every route."""

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import invariant, precondition, rule
from pytest import approx

from graphsim.errors import NotFoundError
from graphsim.measures import SLIM
from support.machines.model import PICK
from support.machines.ratings import ITEMS, Ratings
from support.recommending import Shop, assert_all_users_agree, assert_every_route_agrees
from support.samples import exported, graph_of, scores_of


class Recommending(Ratings):
    """One service runs through the whole sequence."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.scores, self.verdicts = None, {}
        self.service = self.client.serve(port=0, interval=0.1)

    def teardown(self):
        self.service.close()

    def drop(self):
        super().drop()
        self.scores, self.verdicts = None, {}

    def current_scores(self):
        edges = [(*pair, weight) for pair, weight in self.weights().items() if weight]
        return scores_of(SLIM(), graph_of("items", edges)) if edges else {}

    def run_a_round(self):
        super().run_a_round()
        if self.scores is not None:
            self.scores = self.current_scores()

    def load_a_file(self, choices, way, replace=False):
        """Most rules need lists, so a graph gets them at once."""
        is_new = not self.loads and self.scores is None
        super().load_a_file(choices, way, replace)
        if is_new and any(self.weights().values()):
            self.compute()

    @precondition(lambda self: any(self.weights().values()))
    @rule()
    def compute(self):
        self.run("compute", "slim")
        self.scores = self.current_scores()

    @rule()
    def refresh(self):
        self.run_a_round()

    @precondition(lambda self: self.scores is not None)
    @rule()
    def drop_the_result(self):
        self.run("drop_result", "slim")
        self.scores = None

    @rule(verdict=st.sampled_from(["pin", "block"]), source=ITEMS, item=ITEMS | st.just("new"))
    def decide_on_a_pair(self, verdict, source, item):
        if source != item and not {(source, item), (None, item)} & self.verdicts.keys():
            getattr(self.client, verdict)(source, item)
            self.verdicts[source, item] = verdict

    @rule(item=ITEMS)
    def block_an_item(self, item):
        self.client.block(item)
        self.verdicts[None, item] = "block"

    @precondition(lambda self: self.verdicts)
    @rule(pick=PICK)
    def undo(self, pick):
        pair = list(self.verdicts)[pick % len(self.verdicts)]
        self.client.undo(*filter(None, pair))
        del self.verdicts[pair]

    @invariant()
    def the_lists_equal_the_model(self):
        if self.scores is None:
            with pytest.raises(NotFoundError):
                self.client.recommend(measure="slim", fallback=True)
            return
        wanted = {pair: score for pair, score in self.scores.items() if pair not in self.verdicts}
        wanted |= {pair: 1 for pair, verdict in self.verdicts.items() if verdict == "pin"}
        wanted = {pair: wanted[pair] for pair in wanted if (None, pair[1]) not in self.verdicts}
        stored = {(a, b): score for a, b, score, _ in exported(self.client, "slim")}
        assert stored == approx(wanted, rel=0.11)  # a refresh may leave scores that are close

    @invariant()
    def every_route_recommends_as_the_model_does(self):
        if self.scores is None:
            return
        shop = Shop(self.weights(), self.times(), exported(self.client, "slim"), self.verdicts)
        asked = shop, self.client, self.cypher, self.service.address
        options = {"fallback": True, "recent": bool(self.times()), "min_rating": 2}
        assert_every_route_agrees(*asked, user="ann", **options)
        assert_every_route_agrees(*asked, ["jam"], fallback=True)
        assert_all_users_agree(shop, self.client, **options)
