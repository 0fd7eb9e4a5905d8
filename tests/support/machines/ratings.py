"""A state machine for graphs of users and items. Its model is the list of present loads."""

import operator
from dataclasses import dataclass
from pathlib import Path
from time import time as now
from typing import NamedTuple

from hypothesis import strategies as st
from hypothesis.stateful import initialize, invariant, precondition, rule

from graphsim.store import catalog
from support.machines.killable import Killable
from support.machines.model import PICK, SOMETIMES
from support.samples import let_days_pass, stored_edges, write_csv

DAY = 86_400
HEADER = ("user", "item", "rating", "when", "note")
USERS = st.sampled_from(["ann", "bob", "cy"])
ITEMS = st.sampled_from(["jam", "tea", "egg"])
# A user, an item, a rating, how many days ago, and the seconds since that day's midnight.
CHOICES = st.lists(
    st.tuples(
        USERS,
        ITEMS,
        st.sampled_from([1, 4, 2.5, 0]),
        st.integers(0, 2),
        st.sampled_from([60, 0, 7200.5, None]),
    ),
    min_size=2,
    max_size=8,
)
# The options of a load. `keep` is always two days.
WAYS = st.sampled_from(
    [
        {"time": "when"},
        {"time": "when", "keep": "2d"},
        {"time": "when", "repeats": "last"},
        {"time": "when", "repeats": "max"},
        {},
        {"keep": "2d"},
        {"repeats": "last"},
        {"repeats": "max", "keep": "2d"},
    ]
)
_COMBINE = {"sum": operator.add, "max": max, "last": lambda _, rating: rating}


class Rating(NamedTuple):
    user: str
    item: str
    rating: float
    time: float | None
    """None where the load stores no time for the row."""
    expires_on: int | None
    """The value of `Ratings.today` at which the row goes."""


@dataclass
class Load:
    file: Path
    rows: list[Rating]
    repeats: str
    can_be_unloaded: bool


class Ratings(Killable):
    """`weights()` and `times()` say what the edges must hold. Jobs go through `run`."""

    def __init__(self, new_client, cypher):
        super().__init__(new_client, cypher)
        self.loads = []  # the present loads, oldest first
        self.today = 0  # the days that have passed

    def weights(self):
        """The weight of each (user, item), which may be 0."""
        weights = {}
        for load in self.loads:
            for row in load.rows:
                before = weights.get((row.user, row.item), 0)
                weights[row.user, row.item] = _COMBINE[load.repeats](before, row.rating)
        return weights

    def times(self):
        """The time of each (user, item) that has one."""
        timed = [row for load in self.loads for row in load.rows if row.time is not None]
        return {(row.user, row.item): row.time for row in sorted(timed, key=lambda row: row.time)}

    def run_a_round(self):
        assert not any(report.error for report in self.run("refresh") or ())

    def load_a_file(self, choices, way, replace=False):
        number, midnight, lines, rows = next(self.numbers), int(now() // DAY * DAY), [], []
        for user, item, rating, age, seconds in choices:
            days = 2 if "keep" in way else None
            if "keep" in way and "time" in way:
                # Here a row needs a date, and a rating of 0 may expire with the pair's other rows.
                rating, seconds, days = rating or 3, seconds or 0, 3 - age
            time = None if seconds is None else midnight - age * DAY + seconds
            lines.append((user, item, rating, time, f"file {number}"))
            stored_time = time if "time" in way else None
            rows.append(Rating(user, item, rating, stored_time, days and self.today + days))
        file = write_csv(lines, HEADER, self.folder / f"{number}.csv")
        self.run("load_items", file, replace=replace, **way)
        if any(row.time for row in rows):
            file.unlink()  # nothing may need the file of a load that stored times
        load = Load(file, rows, way.get("repeats", "sum"), can_be_unloaded=not replace)
        self.loads = [load] if replace else [*self.loads, load]

    @initialize(choices=CHOICES, way=WAYS, more=CHOICES, next_way=WAYS)
    def start(self, choices, way, more, next_way):
        self.load_a_file(choices, way)
        self.load_a_file(more, next_way)

    @rule(choices=CHOICES, way=WAYS)
    def load(self, choices, way):
        self.load_a_file(choices, way)

    @rule(choices=CHOICES, way=WAYS, by_dropping=SOMETIMES)
    def start_anew(self, choices, way, by_dropping):
        if by_dropping:
            self.drop()
        self.load_a_file(choices, way, replace=not by_dropping)

    def drop(self):
        self.run("drop_graph")
        self.loads = []

    @precondition(lambda self: any(load.can_be_unloaded for load in self.loads))
    @rule(pick=PICK)
    def unload(self, pick):
        loads = [load for load in self.loads if load.can_be_unloaded]
        load = loads[pick % len(loads)]
        self.run("unload", load.file)
        self.loads.remove(load)

    @precondition(lambda self: any(row.expires_on for load in self.loads for row in load.rows))
    @rule()
    def a_day_passes(self):
        let_days_pass(self.cypher, self.client.graph, 1)
        self.today += 1
        for load in self.loads:
            load.rows = [row for row in load.rows if row.expires_on != self.today]
        self.loads = [load for load in self.loads if load.rows]
        self.run_a_round()

    @precondition(lambda self: not self.kill_after)
    @rule(transactions=st.integers(2, 12))
    def kill_the_next_job(self, transactions):
        self.kill_after = transactions

    @invariant()
    def the_edges_equal_the_model(self):
        edges = stored_edges(self.cypher, self.client.graph, "User", "CHOSE")
        assert [(a, b, edge["weight"]) for a, b, edge in edges] == sorted(
            (*pair, weight) for pair, weight in self.weights().items()
        )
        times = {(a, b): repr(edge["time"]) for a, b, edge in edges if "time" in edge}
        assert times == {pair: repr(time) for pair, time in self.times().items()}  # 1 is not 1.0

    @invariant()
    def the_records_equal_the_model(self):
        status = self.client.status()[0]
        assert (status.state, status.error, len(status.loads)) == ("ready", None, len(self.loads))
        record = catalog.graph(self.client._database(), self.client.graph)
        assert record.has_times == bool(self.times())
