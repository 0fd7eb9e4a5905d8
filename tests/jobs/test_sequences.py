"""Random sequences of what users, logs and crashes do. After each step the graph equals a model.

A new feature gets a rule here. `--sequences 200` tries that many new sequences.
"""

from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import precondition, rule
from support.machines.erasing import Erasing
from support.machines.holding import Holding
from support.machines.model import (
    ANY_QUERY,
    CLICKS,
    HEADER,
    PICK,
    SOMETIMES,
    WAYS,
    Log,
    Machine,
    cosine_lists,
    lists_by_key,
)
from support.machines.other_side import OtherSide
from support.machines.sequences import run_sequences
from support.machines.serving import Serving
from support.samples import (
    days_ago,
    let_days_pass,
)
from support.watching import append, compress, rotate

from graphsim.errors import GraphsimError


class Logs(Machine):
    def finish_the_last_line(self):
        log = self.logs[-1]
        if row := log.unfinished:
            append(log.path, row.line()[-2:])
            log.rows, log.unfinished = [*log.rows, row], None

    def was_loaded(self, log):
        loaded = {row.number for row in self.ever_counted}
        return any(row.number in loaded for row in log.rows_as_they_stand())

    @rule(clicks=CLICKS, ends_mid_line=SOMETIMES, worker_misses_it=SOMETIMES)
    def grow(self, clicks, ends_mid_line, worker_misses_it):
        self.finish_the_last_line()
        log, rows = self.logs[-1], self.new_rows(clicks)
        text = "".join(row.line() for row in rows)
        if log.has_header and not log.rows:
            text = HEADER + text
        append(log.path, text[:-2] if ends_mid_line else text)
        log.unfinished = rows.pop() if ends_mid_line else None
        log.rows += rows
        if not worker_misses_it:
            self.watch()

    @rule(clicks=CLICKS, way=st.sampled_from(WAYS), worker_misses_it=SOMETIMES)
    def grow_and_rotate(self, clicks, way, worker_misses_it):
        self.grow(clicks, ends_mid_line=False, worker_misses_it=True)
        log = self.logs[-1]
        way = "gzip" if way == "zip" and not log.has_header else way
        loses_header = way == "copytruncate" and self.was_loaded(log)
        self.logs.append(Log(log.path, has_header=not loses_header))
        log.path = rotate(log.path, len(self.logs), way)
        if not worker_misses_it:
            self.watch()

    @precondition(lambda self: len(self.logs) > 1 and self.logs[-2].path.suffix[1:].isdecimal())
    @rule()
    def compress_later(self):
        self.logs[-2].path = compress(self.logs[-2].path)

    @rule()
    def watch(self):
        self.run_a_round(watch=self.folder, watch_delay=0, keep=self.keep)
        self.count_in([r for log in self.logs for r in log.rows if r not in self.ever_counted])
        self.catch_up()

    @precondition(lambda self: self.logs[0].rows_as_they_stand())
    @rule(pick=PICK)
    def load_a_log_by_hand(self, pick):
        logs = [log for log in self.logs if log.has_header and log.rows_as_they_stand()]
        log = logs[pick % len(logs)]
        self.run("load_clicks", self.folder / ".." / "logs" / log.path.name, keep=self.keep)
        self.count_in(log.rows_as_they_stand())

    @precondition(lambda self: any(map(self.was_loaded, self.logs)))
    @rule(pick=PICK)
    def unload(self, pick):
        logs = list(filter(self.was_loaded, self.logs))
        log = logs[pick % len(logs)]
        self.run("unload", log.path)
        self.count_out([log])

    @precondition(lambda self: self.keep and any(map(self.was_loaded, self.logs)))
    @rule()
    def expire(self):
        let_days_pass(self.cypher, self.client.graph, 1)
        self.run_a_round()
        self.count_out(self.logs)
        self.catch_up()


class Loads(Machine):
    @rule(clicks=CLICKS)
    def load(self, clicks):
        self.load_a_file(clicks)

    @rule(clicks=CLICKS)
    def replace(self, clicks):
        self.counted.clear()
        self.load_a_file(clicks, replace=True)

    @rule(clicks=CLICKS)
    def drop_and_load(self, clicks):
        self.run("drop_graph")
        self.counted, self.ever_counted, self.scored, self.pins = {}, set(), None, []
        self.load_a_file(clicks)


class Histories(Loads):
    """Files with dates. Watched logs would inherit `time` from them, so `Logs` stays out."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.histories, self.days_left = {}, {}

    @rule(clicks=CLICKS, replace=SOMETIMES)
    def load_a_history(self, clicks, replace):
        rows, file = self.new_rows(clicks), Path(self.name, f"{next(self.numbers)}.csv")
        lines = (f"{days_ago(row.number % 3)},{row.line()}" for row in rows)
        append(file, f"day,{HEADER}{''.join(lines)}")
        self.run("load_clicks", file, time="day", keep="2d", replace=replace)
        if replace:
            self.counted.clear()
        else:
            self.histories[file] = rows
        self.count_in(rows)
        self.days_left |= {row.number: 3 - row.number % 3 for row in rows}

    def present_histories(self):
        return [file for file, rows in self.histories.items() if {*rows} & {*self.counted.values()}]

    @precondition(present_histories)
    @rule(pick=PICK)
    def unload_a_history(self, pick):
        files = self.present_histories()
        self.run("unload", file := files[pick % len(files)])
        for row in self.histories.pop(file):
            self.counted.pop(row.number, None)

    @precondition(lambda self: self.days_left)
    @rule()
    def a_day_passes(self):
        let_days_pass(self.cypher, self.client.graph, 1)
        self.run_a_round()
        for number in self.days_left:
            self.days_left[number] -= 1
            if not self.days_left[number]:
                self.counted.pop(number, None)
        self.catch_up()

    @precondition(lambda self: self.counted)
    @rule()
    def compute_and_drop_intent(self):
        """It leaves its sums by person in the journal."""
        self.run("compute", "intent")
        self.client.drop_result("intent")


class Results(Machine):
    @precondition(lambda self: self.counted)
    @rule()
    def compute(self):
        self.run("compute", "cosine", rewrites=True)
        self.scored = self.weights()

    @rule()
    def refresh(self):
        self.run_a_round()
        self.catch_up()

    @precondition(lambda self: self.scored is not None)
    @rule()
    def drop_the_result(self):
        self.run("drop_result", "cosine")
        self.scored = None

    @rule(pair=st.lists(ANY_QUERY, min_size=2, max_size=2, unique=True).map(tuple))
    def pin(self, pair):
        self.add_pin(pair)

    def add_pin(self, pair):
        if pair not in self.pins:
            self.client.pin(*pair)
            self.pins.append(pair)

    @precondition(lambda self: self.pins)
    @rule(pick=PICK)
    def undo(self, pick):
        self.client.undo(*self.pins.pop(pick % len(self.pins)))


class Attached(Machine):
    """A second graph, on nodes of the user's own."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.own_weights, self.own_lists, self.has_twin = {}, None, False

    @rule(clicks=CLICKS)
    def attach_or_add_to_own_nodes(self, clicks):
        self.cypher(
            f"""UNWIND $clicks AS click
            MERGE (q:{self.name} {{text: click[0], is_twin: false}})
            MERGE (a:{self.name}Ad {{text: click[1]}}) MERGE (q)-[:LED_TO]->(a)""",
            clicks=clicks,
        )
        self.own_weights |= dict.fromkeys(clicks, 1)
        if self.own_lists is None:
            names = {"label": self.name, "target_label": f"{self.name}Ad", "key": "text"}
            self.other.attach(relationship="LED_TO", **names)
        self.compute_on_own_nodes()

    @precondition(lambda self: self.own_weights)
    @rule()
    def add_or_remove_a_duplicate_key(self):
        self.has_twin = not self.has_twin
        self.cypher(f"MATCH (q:{self.name} {{is_twin: true}}) DETACH DELETE q")
        if self.has_twin:
            key, _ = min(self.own_weights)
            self.cypher(f"CREATE (:{self.name} {{text: $key, is_twin: true}})", key=key)
        self.compute_on_own_nodes()

    def compute_on_own_nodes(self):
        with suppress(GraphsimError if self.has_twin else ()):
            self.other.compute("cosine")
            self.own_lists = cosine_lists(self.own_weights)
        text = f"MATCH (a:{self.name})-[s:SIMILAR_TO]->(b) RETURN a.text, b.text ORDER BY s.rank"
        assert lists_by_key(self.cypher(text)) == self.own_lists

    @precondition(lambda self: self.counted)
    @rule()
    def attach_to_the_loaded_graph(self):
        with pytest.raises(GraphsimError, match="nodes of the loaded graph"):
            self.other.attach(
                label="Query", relationship="CLICKED", key="key", target_label="Result"
            )


class Everything(Erasing, Logs, Loads, Results, Attached):
    pass


class Deciding(Loads, Results):
    pass


class Expiring(Erasing, Histories, Results):
    pass


class BothSides(Serving, OtherSide, Erasing, Histories, Results):
    pass


MACHINES = [Everything, Logs, Loads, Deciding, Expiring, Holding, BothSides]


@pytest.mark.timeout(0)
@pytest.mark.usefixtures("toy_measure")
@pytest.mark.parametrize("machine", MACHINES)
def test_every_sequence_ends_as_the_model_does(machine, new_client, cypher, request):
    """With fewer rules, a fault that needs some of them in a row turns up sooner."""
    run_sequences(lambda: machine(new_client, cypher), request.config, fixed_steps=15)
