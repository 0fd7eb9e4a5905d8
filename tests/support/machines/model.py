"""The model of a graph that the state machines share, and what must hold after each step."""

import uuid
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
)

from graphsim import measures
from graphsim.errors import GraphsimError, NotFoundError
from support.samples import (
    counted_clicks,
    exported,
    graph_of,
    lists_of,
    stored_edges,
)
from support.sigkill import call_and_kill
from support.watching import append

HEADER = "session_id,user_id,query,ad,clicks\n"
QUERIES = st.sampled_from(["camera", "laptop", "phone", "tablet"])
ANY_QUERY = QUERIES | st.just("unseen")
CLICKS = st.lists(st.tuples(QUERIES, st.sampled_from("xyz")), min_size=1, max_size=4)
SOMETIMES = st.sampled_from([False, False, True])
WAYS = ["rename", "copytruncate", "gzip", "zip"]
PICK = st.integers(0, 9)


class Row(NamedTuple):
    number: int
    query: str
    ad: str
    clicks: int

    @property
    def user(self):
        return f"u{self.number % 3}"

    def line(self):
        # So long that a load by hand knows a renamed file by its first row.
        return f"s{self.number:0256},{self.user},{self.query},{self.ad},{self.clicks}\n"

    def cut(self):
        return self._replace(clicks=self.clicks // 10)


@dataclass
class Log:
    path: Path
    has_header: bool = True
    rows: list[Row] = field(default_factory=list)
    unfinished: Row | None = None
    """Written up to its last digit."""

    def rows_as_they_stand(self):
        return [*self.rows, *([self.unfinished.cut()] if self.unfinished else [])]


def lists_by_key(edges):
    lists = {}
    for source, target, *_ in edges:
        lists.setdefault(source, []).append(target)
    return lists


def cosine_lists(weights):
    edges = [(*pair, weight) for pair, weight in weights.items()]
    return lists_by_key(lists_of(measures.Cosine(), graph_of("clicks", edges))) if edges else {}


class Machine(RuleBasedStateMachine):
    """What all rules share: the model, and a way to run a job that may be killed."""

    def __init__(self, new_client, cypher):
        super().__init__()
        self.client, self.other, self.cypher = new_client(), new_client(), cypher
        self.name = f"S{uuid.uuid4().hex[:8]}"
        self.folder = Path(self.name, "logs")
        self.folder.mkdir(parents=True)
        self.numbers, self.kill_after = count(1), None
        self.counted = {}  # the rows in the graph, by number
        self.ever_counted = set()
        self.scored = None  # the weights from which the result was computed
        self.pins = []
        self.logs = [Log(self.folder / "clicks.csv")]

    def new_rows(self, clicks):
        return [Row(number := next(self.numbers), *pair, 10 + number % 7) for pair in clicks]

    def count_in(self, rows):
        self.counted |= {row.number: row for row in rows}
        self.ever_counted.update(rows)

    def count_out(self, logs):
        for row in (row for log in logs for row in log.rows_as_they_stand()):
            self.counted.pop(row.number, None)

    def weights(self):
        weights = Counter()
        for row in self.counted.values():
            weights[row.query, row.ad] += row.clicks
        return dict(weights)

    def lists(self, weights):
        lists = cosine_lists(weights)
        for query, rewrite in reversed(self.pins):
            lists[query] = [rewrite, *(key for key in lists.get(query, []) if key != rewrite)]
        return lists

    def run(self, method, *arguments, **options):
        """After a kill the same call is made again, as the docs advise."""
        transactions, self.kill_after = self.kill_after, None
        if transactions:
            if not call_and_kill(self.client.graph, transactions, method, *arguments, **options):
                return None
            self.check_that_no_half_result_is_read(method)
        with suppress(NotFoundError if transactions and method.startswith("drop") else ()):
            return getattr(self.client, method)(*arguments, **options)

    def check_that_no_half_result_is_read(self, method):
        if self.scored is None or method.startswith("drop"):
            whole = self.lists(self.weights() if self.scored is None else self.scored)
            with suppress(GraphsimError):
                assert lists_by_key(exported(self.client, "cosine")) == whole

    def load_a_file(self, clicks, **options):
        rows, file = self.new_rows(clicks), Path(self.name, f"{next(self.numbers)}.csv")
        append(file, HEADER + "".join(row.line() for row in rows))
        self.run("load_clicks", file, **options)
        self.count_in(rows)

    def run_a_round(self, **options):
        assert not any(report.error for report in self.run("refresh", **options) or ())

    def catch_up(self):
        if self.scored is not None:
            self.scored = self.weights()

    @initialize(clicks=CLICKS, keep=st.sampled_from([None, "1d"]))
    def start(self, clicks, keep):
        """Without `keep`, an unload reads the files again. With it, logs can expire."""
        self.keep = keep
        self.load_a_file(clicks)
        self.link_the_queries_to_a_node_of_the_users()

    def link_the_queries_to_a_node_of_the_users(self):
        text = "CREATE (n:Note) WITH n MATCH (q:Query {graph: $graph}) CREATE (n)-[:ON]->(q)"
        rows = self.cypher(f"{text} RETURN q.key", graph=self.client.graph)
        self.linked = {key for (key,) in rows}

    @precondition(lambda self: not self.kill_after)
    @rule(transactions=st.integers(2, 12))
    def kill_the_next_job(self, transactions):
        self.kill_after = transactions

    @invariant()
    def the_graph_equals_the_model(self):
        edges = stored_edges(self.cypher, self.client.graph)
        weights = self.weights()
        assert [(a, b, edge["clicks"]) for a, b, edge in edges] == sorted(
            (*pair, weight) for pair, weight in weights.items()
        )
        status = self.client.status()[0]
        assert (status.edges, status.state, status.error) == (len(weights), "ready", None)
        if not any(result.stale for result in status.results):
            assert self.scored in (None, weights)
            text = "MATCH (q:Query {graph: $graph}) RETURN q.key"
            keys = {key for (key,) in self.cypher(text, graph=self.client.graph)}
            pinned = {key for pin in self.pins for key in pin}
            assert keys <= {query for query, _ in weights} | pinned | self.linked

    @invariant()
    def each_person_counts_once_for_a_query(self):
        counted = Counter()
        for (query, _), clicks in counted_clicks(self.client).items():
            counted[query] += clicks
        searches = {(row.query, row.user) for row in self.counted.values()}
        assert counted == Counter(query for query, _ in searches)

    @invariant()
    def the_export_equals_the_model(self):
        if self.scored is None:
            with pytest.raises(NotFoundError):
                exported(self.client, "cosine")
        else:
            edges = exported(self.client, "cosine")
            assert lists_by_key(edges) == self.lists(self.scored)
            assert self.client.status()[0].results[0].edges == len(edges)
