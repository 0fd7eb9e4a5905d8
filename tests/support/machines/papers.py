"""A state machine for literature exports. The graph must equal one load of the present files."""

from hypothesis import strategies as st
from hypothesis.stateful import initialize, invariant, precondition, rule

from support import exports
from support.machines.killable import Killable
from support.machines.model import PICK, SOMETIMES
from support.samples import exported, let_days_pass, linked, stored_edges, write_csv

WRITERS = {"scopus": exports.scopus, "wos": exports.wos_tagged, "lens": exports.lens}
FORMATS = st.sampled_from(sorted(WRITERS))
PARTS = st.lists(st.sampled_from(["moss", "fern", "ivy", "reed"]), min_size=1, max_size=2)
PLAIN_ROWS = [("10.5555/fern", "10.5555/moss"), ("mine", "10.5555/reed")]
LIMITS = {"only_titled": True, "without_linked": True}


def stored_details(cypher, graph):
    text = """MATCH (p:Paper {graph: $graph}) WHERE p.title IS NOT NULL
        RETURN p.key, p.title, p.text, p.doi, p.year ORDER BY p.key"""
    return [tuple(row) for row in cypher(text, graph=graph)]


class Papers(Killable):
    def __init__(self, new_client, cypher):
        super().__init__(new_client, cypher)
        self.files, self.expiring, self.plain = [], set(), None
        self.replacing, self.has_result = None, False

    @initialize(format=FORMATS, names=PARTS)
    def start(self, format, names):
        self.load(format, names, replace=False, expires=False)

    @rule(format=FORMATS, names=PARTS, replace=SOMETIMES, expires=SOMETIMES)
    def load(self, format, names, replace, expires):
        number = next(self.numbers)
        unique = exports.PAPERS["lone"]._replace(name=f"lone{number}", number=100 + number)
        papers = [*(exports.PAPERS[name] for name in names), unique]
        file = exports.saved(WRITERS[format](papers), self.folder / str(number))
        self.run("load_citations", file, replace=replace, keep="1d" if expires else None)
        if replace:
            self.files, self.plain, self.replacing = [], None, file
        self.files.append(file)
        self.expiring |= {file} if expires else set()

    @precondition(lambda self: not self.plain)
    @rule()
    def load_an_edge_list(self):
        self.plain = write_csv(PLAIN_ROWS, ("citing", "cited"), self.folder / "plain.csv")
        self.run("load_citations", self.plain)

    def can_be_unloaded(self):
        return [file for file in (*self.files, self.plain) if file not in (None, self.replacing)]

    @precondition(can_be_unloaded)
    @rule(pick=PICK)
    def unload(self, pick):
        present = self.can_be_unloaded()
        self.run("unload", file := present[pick % len(present)])
        self.files = [other for other in self.files if other != file]
        self.plain = None if file == self.plain else self.plain

    @precondition(lambda self: self.files)
    @rule()
    def compute(self):
        self.run("compute", "text-and-links", **LIMITS)
        self.has_result = True
        self.check_the_lists()

    @rule(a_day_later=st.booleans())
    def refresh(self, a_day_later):
        if a_day_later:
            let_days_pass(self.cypher, self.client.graph, 1)
            self.files = [file for file in self.files if file not in self.expiring]
        assert not any(report.error for report in self.run("refresh") or ())
        keys = self.cypher("MATCH (p:Paper {graph: $graph}) RETURN p.key", graph=self.client.graph)
        edges, details = self.model()
        wanted = {key for edge in edges for key in edge} | {row[0] for row in details}
        assert {key for (key,) in keys} == wanted
        if self.has_result:
            self.check_the_lists()

    @rule(format=FORMATS, names=PARTS)
    def drop_and_start_again(self, format, names):
        self.run("drop_graph")
        assert not self.cypher("MATCH (n {graph: $graph}) RETURN n", graph=self.client.graph)
        self.files, self.plain, self.has_result = [], None, False
        self.start(format, names)

    @precondition(lambda self: not self.kill_after)
    @rule(transactions=st.integers(2, 24))
    def kill_the_next_job(self, transactions):
        self.kill_after = transactions

    def model(self):
        together = linked(*self.files) if self.files else None
        edges = {*(together.edges.rows() if together else ()), *(PLAIN_ROWS if self.plain else ())}
        return sorted(edges), together.details.rows() if together else []

    def check_the_lists(self):
        """All abstracts share words, so every allowed pair has a score."""
        edges, details = self.model()
        titled = [row[0] for row in details]
        lists = {key: set() for key in titled}
        for source, target, *_ in exported(self.client, "text-and-links"):
            lists[source].add(target)
        for a, found in lists.items():
            allowed = {b for b in titled if a != b and (a, b) not in edges and (b, a) not in edges}
            assert found <= allowed and len(found) == min(len(allowed), 10)

    @invariant()
    def the_graph_equals_one_load_of_its_files(self):
        edges, details = self.model()
        stored = stored_edges(self.cypher, self.client.graph, "Paper", "CITES")
        assert [(a, b) for a, b, _ in stored] == edges
        assert stored_details(self.cypher, self.client.graph) == details
