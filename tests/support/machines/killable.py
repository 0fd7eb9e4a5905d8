"""A state machine with a graph and a folder of its own, whose next job may be killed."""

import uuid
from contextlib import suppress
from itertools import count
from pathlib import Path

from hypothesis.stateful import RuleBasedStateMachine

from graphsim.errors import NotFoundError
from support.sigkill import call_and_kill


class Killable(RuleBasedStateMachine):
    def __init__(self, new_client, cypher):
        super().__init__()
        self.client, self.cypher = new_client(), cypher
        self.folder = Path(uuid.uuid4().hex[:8])
        self.folder.mkdir()
        self.numbers, self.kill_after = count(1), None

    def run(self, method, *arguments, **options):
        """After a kill the same call is made again, as the docs advise."""
        transactions, self.kill_after = self.kill_after, None
        graph = self.client.graph
        if transactions and not call_and_kill(graph, transactions, method, *arguments, **options):
            return None
        with suppress(NotFoundError if transactions and method.startswith("drop") else ()):
            return getattr(self.client, method)(*arguments, **options)
