"""An erased query leaves the graph that never had it, and does not come back."""

import json
import logging
import secrets
import string
import uuid
from pathlib import Path

import pytest
from support.killing import before_statement, killed_at
from support.running import run_cli
from support.samples import days_ago, exported, let_days_pass, stored_edges, write_csv
from support.scanning import places_with
from support.watching import append, round_of

from graphsim.errors import NotFoundError, UsageError

OTHERS = [
    ("camera", "a", 9), ("camera", "b", 4), ("dslr", "a", 3), ("dslr", "b", 5),
    ("lens", "a", 1), ("lens", "c", 6), ("tripod", "c", 2), ("tripod", "b", 1),
]  # fmt: skip


@pytest.fixture
def secret():
    """No other test has it, so the whole database can be searched for it."""
    return f"jane {''.join(secrets.choice(string.ascii_lowercase) for _ in range(12))}"


def rows_with(secret):
    return [*OTHERS, (secret.upper(), "a", 8), (secret, "b", 4), (secret, "only hers", 1)]


def lists_of(client, measure):
    lists = {}
    for source, target, _, rank in exported(client, measure):
        lists.setdefault(source, []).append(target)
        assert rank == len(lists[source])
    return lists


def graph_of(client, cypher):
    nodes = "MATCH (n:Query|Result {graph: $graph}) RETURN n.key ORDER BY n.key"
    return cypher(nodes, graph=client.graph), stored_edges(cypher, client.graph)


def refresh(client):
    assert not any(report.error for report in client.refresh())


def fill_every_place(client, secret):
    rows = [
        (days_ago(age), f"user {age}", *row) for age in (0, 2) for row in rows_with(secret)
    ]  # fmt: skip
    header = ("day", "user_id", "query", "ad", "clicks")
    client.load_clicks(write_csv(rows, header), time="day", keep="5d")
    client.load_clicks(write_csv(rows_with(secret)), keep="1d")
    client.load_bids(write_csv([(secret,), ("camera",), ("dslr",), ("lens",)], ("term",)))
    client.compute("cosine", rewrites=True)
    client.compute("intent")
    client.compute("jaccard", for_keys=[secret, "camera"])
    client.compute("jaccard", for_keys=[secret], name="hers")
    client.compute("cosine", side="results", name="ads")
    client.pin("lens", secret)
    client.pin(secret, "known by a pin")
    client.pin("dslr", "tripod")
    client.block("camera", secret)


def test_no_property_and_no_batch_holds_the_text(client, cypher, secret, caplog):
    caplog.set_level(logging.DEBUG, "graphsim")
    fill_every_place(client, secret)
    cypher(
        """CREATE (:GraphsimChange {graph: $graph, list: 'lens', keys: ['lens', $secret]}),
                  (:GraphsimChange {graph: $graph, list: 'lens', keys: ['lens', 'dslr']})""",
        graph=client.graph,
        secret=secret,
    )
    before = places_with(cypher, secret, client.graph)
    assert before >= {
        *(("GraphsimBatch", step) for step in ("edges", "sources", "people", "excess", "bids")),
        ("GraphsimMinedList", "source"), ("GraphsimMinedList", "targets"),
        ("GraphsimDecision", "query"), ("GraphsimDecision", "rewrite"),
        ("GraphsimResult", "only"), ("Query", "key"), ("GraphsimChange", "keys"),
    }  # fmt: skip
    lists = {name: lists_of(client, name) for name in ("cosine", "jaccard")}
    caplog.clear()

    found = client.erase(secret, dry_run=True)
    assert places_with(cypher, secret, client.graph) == before
    summary = client.erase(f" {secret.title()} ")

    assert places_with(cypher, secret) == set()
    assert secret not in f"{caplog.text} {summary}".lower()
    assert summary.removed == found.removed
    counts = {"nodes": 1, "edges": 3, "decisions": 3, "bid_terms": 1, "for_keys": 2, "changes": 1}
    assert summary.removed.items() >= counts.items()
    for name, old in lists.items():
        assert any(secret in targets[:-1] for targets in old.values()), old
        others = {key: [one for one in old[key] if one != secret] for key in old if key != secret}
        assert lists_of(client, name) == others
    assert [(one.query, one.rewrite) for one in client.decisions()] == [("dslr", "tripod")]
    changes = "MATCH (c:GraphsimChange {graph: $graph}) DELETE c RETURN count(*)"
    assert cypher(changes, graph=client.graph) == [(1,)]
    assert all(result.stale for result in client.status()[0].results)

    client.undo("dslr", "tripod")
    refresh(client)
    assert places_with(cypher, secret) == set()
    assert {key for (key,) in graph_of(client, cypher)[0]} == {k for r in OTHERS for k in r[:2]}
    assert client.erase(secret).erased_before and exported(client, "hers") == []


def test_expiry_and_people_add_up_as_if_it_had_never_been_there(new_client, cypher, secret):
    erased, never = new_client(), new_client()
    header = ("day", "user_id", "query", "ad", "clicks", "impressions")
    for client, rows in ((erased, rows_with(secret)), (never, OTHERS)):
        dated = [(days_ago(age), "ann", *row, 20) for age in (0, 3) for row in rows]
        # On one day, she alone searched.
        dated += [(days_ago(2), "jane", *row, 20) for row in rows[len(OTHERS) :]]
        client.load_clicks(write_csv(dated, header), time="day", keep="5d")
        client.load_clicks(write_csv([(*row, 30) for row in rows], header[2:]), keep="1d")
        client.compute("intent")
    erased.erase(secret)
    for days, weight in ((0, 27), (3, 9), (1, 9), (3, None)):
        for client in (erased, never):
            let_days_pass(cypher, client.graph, days)
            refresh(client)
        nodes, edges = graph_of(erased, cypher)
        assert (nodes, edges) == graph_of(never, cypher)
        assert lists_of(erased, "intent") == lists_of(never, "intent")
        assert (edges[0][2]["clicks"] if edges else None) == weight


@pytest.mark.parametrize("keep", [None, "1d"])
def test_unloading_adds_up_for_loads_before_and_after(keep, client, cypher, secret):
    """Her spelling leads a merged group, which passes --min-clicks only with her clicks."""
    variant = " ".join(reversed(secret.split()))
    options = {"merge_duplicates": True, "min_clicks": 3, "keep": keep}
    client.load_clicks(write_csv(OTHERS))
    start = graph_of(client, cypher)
    earlier = write_csv([*rows_with(secret), (variant, "c", 2)])
    only_hers = write_csv([(secret, "z", 5)])
    client.load_clicks(earlier, **options)
    client.load_clicks(only_hers, **options)
    client.erase(secret)
    later = write_csv([*rows_with(secret), (variant, "c", 3)])
    assert client.load_clicks(later, **options).files[0].left_out == {"rows of erased queries": 3}
    client.unload(earlier, only_hers)
    clicks = {(a, b): edge["clicks"] for a, b, edge in graph_of(client, cypher)[1]}
    assert clicks == {(a, b): 2 * count for a, b, count in OTHERS} | {(variant, "c"): 3}
    client.unload(later)
    assert graph_of(client, cypher) == start
    assert places_with(cypher, secret, client.graph) == set()


def test_the_rate_rule_is_that_of_the_remaining_edges(client, secret):
    rows = [("camera", "a", 2, 9), ("dslr", "a", 1, 9), *((secret, ad, 1, 0) for ad in "abc")]
    client.load_clicks(write_csv(rows, ("query", "ad", "clicks", "impressions")))
    assert client.compute("simrank++").weights != "clicks / impressions"
    client.erase(secret)
    assert client.refresh()[0].result.weights == "clicks / impressions"


def test_it_comes_back_by_no_way(client, cypher, secret, folder):
    log = write_csv(rows_with(secret), name=folder / "clicks.csv")
    client.load_clicks(log)
    client.compute("cosine", rewrites=True)
    append(log, "flash,a,1\n")
    assert not any(round_of(client).values())  # the client now caches the graph and its lists
    client.erase(secret)

    append(log, f"{secret},a,2\nflash,b,1\n")
    write_csv([(secret, "a", 7)], name=folder / "hers.csv")
    assert not any(round_of(client).values())
    assert client.status()[0].results[0].edges == len(exported(client, "cosine"))
    assert places_with(cypher, secret, client.graph) == set()

    client.load_clicks(write_csv([*rows_with(secret), (secret, "a", "bad")]), replace=True)
    texts = write_csv([(secret, "x"), ("lens", "y")], ("key", "text"))
    client.load_titles(texts, text="text", side="queries")
    terms = write_csv([(secret,)], ("term",))
    client.load_bids(terms)
    client.compute("cosine", bid_terms=terms)
    for decide, pair in ((client.pin, ("lens", secret)), (client.block, (secret,))):
        with pytest.raises(UsageError, match="was erased") as error:
            decide(*pair)
        assert secret not in str(error.value)
    decisions = [("pin", secret, "lens"), ("block", "lens", "dslr")]
    assert client.load_decisions(write_csv(decisions, ("verdict", "query", "rewrite"))).saved == 1
    assert places_with(cypher, secret, client.graph) == set()
    assert len(stored_edges(cypher, client.graph)) == len(OTHERS)


def test_jobs_that_began_before_the_erase_do_not_store_it(client, new_client, cypher, secret):
    other = new_client(client.graph)
    client.load_clicks(write_csv(OTHERS))
    with before_statement("GraphsimLease", lambda: other.erase(secret)):
        client.load_clicks(write_csv(rows_with(secret)))
    with (
        before_statement("GraphsimLease", lambda: other.erase("lens")),
        pytest.raises(NotFoundError),
    ):
        client.compute("cosine", for_keys=["lens"])
    late = f"{secret} again"
    with before_statement("GraphsimChange", lambda: other.pin("dslr", late)):
        client.erase(late)
    assert places_with(cypher, secret, client.graph) == set()


STEPS = [
    "DELETE d", "later.rank - 1", "SET result = $record", "sum(edges)", "GraphsimErased",
    "SET batch.data",
]  # fmt: skip


@pytest.mark.parametrize("finish", ["erase", "refresh"])
def test_after_kills_any_job_finishes_it(finish, client, cypher, secret):
    client.load_clicks(write_csv(rows_with(secret)), keep="1d")
    client.compute("cosine", rewrites=True)
    client.pin("lens", secret)
    job = (lambda: client.erase(secret)) if finish == "erase" else client.refresh
    with killed_at(STEPS[0]):
        client.erase(secret)
    for piece in STEPS[1:]:
        with killed_at(piece):
            job()
        assert client.status()[0].state == "loading"
    job()
    assert places_with(cypher, secret, client.graph) == set()
    status = client.status()[0]
    assert (status.state, status.edges, status.nodes["results"]) == ("ready", len(OTHERS), 3)
    record = "MATCH (r:GraphsimResult {graph: $graph}) RETURN r.edges"
    assert cypher(record, graph=client.graph) == [(len(exported(client, "cosine")),)]


def test_what_remains_is_named(client, new_client, cypher, secret):
    client.load_clicks(write_csv(rows_with(secret)))
    client.load_clicks(write_csv(rows_with(secret)[1:]), where=[f"query!={secret}"])
    copy = new_client().load_clicks(write_csv(rows_with(secret))).graph
    cypher(
        "MATCH (q:Query {graph: $graph, key: $key}) CREATE (:Ticket {id: $graph})-[:ABOUT]->(q)",
        graph=client.graph,
        key=secret,
    )
    held, filtered, copied = client.erase(secret).notes
    assert "of your own" in held and "--where of load 2" in filtered and copy in copied
    node = "MATCH (t:Ticket {id: $graph})-[:ABOUT]->(n) RETURN labels(n), properties(n)"
    assert cypher(node, graph=client.graph) == [(["GraphsimErased"], {})]
    assert places_with(cypher, secret, client.graph) == {("GraphsimLoad", "options")}


def test_an_attached_graph_once_its_owner_has_deleted_the_node(client, cypher, secret):
    label = f"Q{uuid.uuid4().hex[:8]}"
    cypher(
        f"""UNWIND $rows AS row MERGE (q:{label} {{text: toLower(row[0])}})
        MERGE (a:{label}Ad {{text: row[1]}}) CREATE (q)-[:LED_TO]->(a)""",
        rows=rows_with(secret),
    )
    client.attach(label=label, target_label=f"{label}Ad", key="text", relationship="LED_TO")
    client.compute("cosine", rewrites=True)
    client.block("camera", secret)
    with pytest.raises(UsageError, match="DETACH DELETE"):
        client.erase(secret)
    cypher(f"MATCH (q:{label} {{text: $key}}) DETACH DELETE q", key=secret)
    assert client.erase(secret).removed == {"list_entries": 1, "decisions": 1}
    assert places_with(cypher, secret, client.graph) == set()
    refresh(client)
    assert lists_of(client, "cosine")["camera"][0] == "dslr"


def test_the_command_asks_and_never_repeats_the_text(client, new_client, cypher, secret):
    client.load_clicks(write_csv(rows_with(secret)))
    graph = "--graph", client.graph
    asked = run_cli("erase", secret, *graph, input="n\n", code=1)
    assert "nodes 1, edges 3" in asked.stderr and "Nothing was erased" in asked.stderr
    done = run_cli("erase", secret, *graph, "--yes", "--format", "json")
    assert json.loads(done.stdout)["removed"] == {"nodes": 1, "edges": 3}
    absent = run_cli("erase", f"{secret}?", *graph, "--yes")
    assert "is not in the graph" in absent.stdout and "later loads" in absent.stderr
    assert not any(secret in run.stdout + run.stderr for run in (asked, done, absent))

    with pytest.raises(UsageError, match="1 to 7,500 bytes"):
        client.erase(" ")
    papers = new_client()
    Path("cites.csv").write_text("citing,cited\na,b\n")
    papers.load_citations("cites.csv")
    with pytest.raises(UsageError, match="Only queries"):
        papers.erase("a")
