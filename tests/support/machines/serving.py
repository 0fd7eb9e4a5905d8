"""The state machine's rules for boosts and the HTTP service. They go first among the bases."""

from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from graphsim.measures import Boosts
from support.machines.model import lists_by_key
from support.samples import counted_clicks, exported, graph_of, lists_of
from support.serving import assert_catches_up


class Serving(RuleBasedStateMachine):
    """One service runs through the whole sequence, kills and drops included."""

    service = None

    def teardown(self):
        if self.service:
            self.service.close()

    @precondition(lambda self: self.counted)
    @rule()
    def compute_and_drop_boosts(self):
        self.run("compute", "boosts")
        edges = [(*pair, clicks) for pair, clicks in counted_clicks(self.client).items()]
        wanted = lists_by_key(lists_of(Boosts(), graph_of("clicks", edges)))
        decided = {query for query, _ in self.verdicts}
        stored = lists_by_key(exported(self.client, "boosts"))
        assert all(stored.get(key) == wanted.get(key) for key in {*stored, *wanted} - decided)
        self.client.drop_result("boosts")

    @invariant()
    def the_service_answers_as_the_client_does(self):
        self.service = self.service or self.client.serve(port=0, interval=0.1)
        asked = self.service.address, self.client
        for query in ("camera", "laptop"):
            assert_catches_up(*asked, "suggest", query, measure="boosts")
            for name in ("cosine", "smoothed"):
                assert_catches_up(*asked, "similar", query, measure=name)
