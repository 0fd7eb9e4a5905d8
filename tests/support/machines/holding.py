"""The state machine for held rows, on a graph that is large enough to hold any."""

from hypothesis import strategies as st
from hypothesis.stateful import initialize, invariant, precondition, rule

from support.machines.model import HEADER, PICK, WAYS, Log, Machine
from support.watching import append, rotate

USUAL = [(f"query {at}", f"sku{at // 2}") for at in range(60)]


class Holding(Machine):
    @initialize()
    def start(self):
        self.held = set()
        self.load_a_file(USUAL)
        self.linked = set()

    def run_a_round(self, **options):
        reports = self.run("refresh", watch=self.folder, watch_delay=0, **options) or ()
        assert not any(report.error and not report.held for report in reports)

    def logs_with(self, rows):
        return [log for log in self.logs if not set(rows).isdisjoint(log.rows)]

    @rule(is_broken=st.booleans(), way=st.sampled_from([None, None, *WAYS]))
    def grow(self, is_broken, way):
        """The log may be rotated before the worker looks."""
        log, wrong = self.logs[-1], f"undefined {next(self.numbers)}"
        rows = self.new_rows([(query, wrong if is_broken else ad) for query, ad in USUAL[:30]])
        append(log.path, ("" if log.rows else HEADER) + "".join(row.line() for row in rows))
        log.rows += rows
        if way:
            self.logs.append(Log(log.path))
            log.path = rotate(log.path, len(self.logs), way)
        self.run_a_round()
        if is_broken:
            self.held.update(rows)
        else:
            self.count_in(rows)

    @precondition(lambda self: self.held)
    @rule(pick=PICK)
    def accept(self, pick):
        logs = self.logs_with(self.held)
        log = logs[pick % len(logs)]
        self.run("load_clicks", log.path)
        self.count_in(log.rows)
        self.held -= set(log.rows)

    @precondition(lambda self: self.held)
    @rule(pick=PICK)
    def discard(self, pick):
        logs = self.logs_with(self.held)
        log = logs[pick % len(logs)]
        self.client.discard(log.path)
        self.held -= set(log.rows)

    @rule()
    def watch_without_holding(self):
        self.run_a_round(hold=False)
        self.count_in(self.held)
        self.held = set()

    @precondition(lambda self: self.logs_with(self.counted.values()))
    @rule(pick=PICK)
    def unload(self, pick):
        logs = self.logs_with(self.counted.values())
        log = logs[pick % len(logs)]
        self.run("unload", log.path)
        self.count_out([log])

    @rule()
    def drop_and_start_again(self):
        self.run("drop_graph")
        for log in self.logs:
            log.path.unlink(missing_ok=True)
        self.counted, self.logs = {}, [Log(self.logs[-1].path)]
        self.start()

    @invariant()
    def status_lists_the_held_rows(self):
        listed = {file.file: file.rows for file in self.client.status()[0].held_files}
        logs = self.logs_with(self.held)
        assert listed == {str(log.path.absolute()): len(self.held & {*log.rows}) for log in logs}
