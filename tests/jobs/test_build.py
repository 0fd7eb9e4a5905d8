"""`build` must end where `load` and then `compute` do, whichever way it takes."""

import csv
import io
import json
import os
import random
import shlex
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import polars as pl
import pytest
from support import exports
from support.running import command_line, cypher_on, run_cli, wait_until
from support.samples import days_ago, exported, random_edges, shop_edges, write_csv

import graphsim
from graphsim.errors import InputError, TooLargeError, UsageError
from graphsim.jobs.build import contents
from graphsim.jobs.build import job as build
from graphsim.server import LocalServer
from graphsim.store import edges as edge_store
from graphsim.store.properties import edge_properties

ODD_KEYS = [
    'say "hi"', '"', "a,b;c", "back\\", '\\"', "two\nlines", "cr\rlf\r\nend", "tab\there", "007",
    "😀 ü", "\uffffend", "un\x1fit", "=1+1", "1e5", "null", "x" * 7000,
]  # fmt: skip
DIFFERING = {"id", "owner", "bid_terms", "linked_papers", "follows", "next_expiry", "person_salt"}


def comparable(properties):
    """Times and random ids only have to be there. 1 and 1.0 differ."""
    plain = {}
    for name, value in properties.items():
        if name == "data":
            value = pl.read_parquet(io.BytesIO(bytes(value))).drop("person", strict=False).rows()
        plain[name] = "some" if name in DIFFERING or name.endswith("_at") else repr(value)
    return sorted(plain.items())


def stored_state(cypher, graph):
    own = "MATCH (a {graph: $graph}) WHERE NOT a:GraphsimLease "
    nodes = cypher(own + "RETURN labels(a)[0], properties(a)", graph=graph)
    edges = cypher(
        own + "MATCH (a)-[r]->(b) RETURN labels(a)[0], a.key, type(r), b.key, properties(r)",
        graph=graph,
    )
    return sorted(repr((*row[:-1], comparable(row[-1]))) for row in nodes + edges)


def written_state(folder):
    """The same, from import files with plain names, so that most cases need no importer."""
    readers = {"string": str, "long": int, "double": float, "boolean": json.loads}
    readers["byte"] = lambda text: int(text) % 256
    nodes, edges = {}, []
    for path in sorted(Path(folder).glob("*.csv")):
        script = Path(folder, "import.sh").read_text()
        name = script.partition(f"=./{path.name}")[0].rpartition("=")[2]
        for row in csv.DictReader(io.StringIO(path.read_text())):
            properties = {}
            for column, text in row.items():
                key, type = column.split(":")
                if key and (text or name.startswith("Graphsim")):
                    values = list(map(readers[type.removesuffix("[]")], text.split("\x1f")))
                    properties[key] = values if type.endswith("[]") else values[0]
            if ":ID" in row:
                nodes[row[":ID"]] = name, properties
            else:
                (label, a), (_, b) = nodes[row[":START_ID"]], nodes[row[":END_ID"]]
                edges.append((label, a["key"], name, b["key"], comparable(properties)))
    own = [(label, comparable(p)) for label, p in nodes.values() if label != "GraphsimFormat"]
    return sorted(map(repr, own + edges))


def schema_of(cypher):
    indexes = (
        "SHOW INDEXES YIELD name, type, labelsOrTypes, properties, state WHERE type <> 'LOOKUP'"
    )
    return {row[0]: row[1:] for row in cypher(indexes)}


def titles_for(edges):
    keys = [*sorted({edge[1] for edge in edges})[::2], "unknown"]
    rows = [(key, f"red {key}" if at else "", "c") for at, key in enumerate(keys)]
    return write_csv(rows, ("key", "title", "class"))


def with_impressions(impressions):
    chance = random.Random(0)
    rows = [(*edge, chance.choice(impressions)) for edge in random_edges("clicks", 1)]
    rows += [("never clicked", "t001", 0, 7), ("half", "only", 0.5, 3)]
    return write_csv(rows, ("query", "ad", "clicks", "impressions"))


def with_positions():
    rows = [(*edge, 20, 1 + at % 4) for at, edge in enumerate(random_edges("clicks", 2))]
    return write_csv(rows, ("query", "ad", "clicks", "impressions", "position"))


def with_users():
    rows = [(f"u{at % 7}", *edge) for at, edge in enumerate(shop_edges(0, clicks=600) * 3)]
    return write_csv(rows, ("user", "query", "ad", "clicks"))


def with_users_and_days():
    edges = enumerate(shop_edges(0, clicks=300) * 2)
    rows = [(f"u{at % 7}", days_ago(at % 3), *edge) for at, edge in edges]
    return write_csv(rows, ("user", "day", "query", "ad", "clicks"))


def ratings():
    rows = [(a, b, weight / 2) for a, b, weight in random_edges("items", 3)]
    return write_csv([*rows, ("n001", "disliked", 0)], ("user", "item", "rating"))


def timed_ratings(times):
    edges = enumerate(random_edges("items", 3) * 2)
    rows = [(a, b, weight / 2, times[at % len(times)]) for at, (a, b, weight) in edges]
    return write_csv(rows, ("user", "item", "rating", "when"))


def citations():
    rows = [edge[:2] for edge in random_edges("citations", 4)]
    return write_csv([*rows, ("itself", "itself")], ("citing", "cited"))


def titled(kind):
    return {"titles": titles_for(random_edges(kind, 4))}


CASES = {
    "impressions": lambda: ("clicks", with_impressions([0, 9, 30, 50]), {}, None, {}),
    "few impressions": lambda: ("clicks", with_impressions([0, 0, 0, 50]), {}, None, {}),
    "positions, kept": lambda: (
        "clicks", with_positions(), {"keep": "30d"}, "pearson", {"side": "results", "name": "p"},
    ),
    "texts of queries": lambda: (
        "clicks", with_impressions([9]), titled("clicks"), "text-diffusion", {"min_score": 0.2},
    ),
    "users": lambda: ("clicks", with_users(), {}, "intent", {}),
    "days": lambda: ("clicks", with_users_and_days(), {"time": "day", "keep": "9d"}, None, {}),
    "item graph": lambda: (
        "items", ratings(), {"co_occurs": True, **titled("items")}, None, {"top_k": 3},
    ),
    "times": lambda: (
        "items", timed_ratings([10**9, "", "", "", 10**9 + 0.5]),
        {"time": "when", "repeats": "last", "co_occurs": True}, None, {},
    ),
    "times, kept": lambda: (
        "items", timed_ratings([f"{days_ago(age)} 10:00" for age in range(3)]),
        {"time": "when", "keep": "9d"}, None, {},
    ),
    "item links": lambda: (
        "items", write_csv(random_edges("item-links", 5), ("source", "target", "weight")),
        {"links": True}, None, {},
    ),
    "citations": lambda: ("citations", citations(), {}, "simrank", {"direction": "in"}),
    "texts of papers": lambda: (
        "citations", citations(), titled("citations"), "text-diffusion", {},
    ),
    "an export": lambda: (
        "citations", exports.saved(exports.scopus(exports.RECORDS[:4]), "scopus.csv"),
        {"titles": write_csv([("10.5555/moss", "Mosses", "c")], ("key", "title", "class"))},
        "text-and-links", {"only_titled": True, "without_linked": True},
    ),
}  # fmt: skip


@pytest.mark.parametrize("case", CASES)
def test_the_import_files_hold_what_load_and_compute_store(case, client, cypher):
    kind, log, loading, measure, computing = CASES[case]()
    offline = graphsim.connect("bolt://127.0.0.1:1", graph=client.graph)
    built = getattr(offline, f"build_{kind}")(
        log, measure=measure, output="new/folder", **loading, **computing
    )
    loaded = getattr(client, f"load_{kind}")(log, **loading)
    computed = client.compute(measure, **computing)
    assert computed.edges_stored
    assert written_state("new/folder") == stored_state(cypher, client.graph)
    for ours, theirs in ((built.load, loaded), (built.compute, computed)):
        assert vars(ours) | {"seconds": 0} == vars(theirs) | {"seconds": 0}


def test_a_new_edge_property_reaches_both_routes(client, cypher, monkeypatch):
    def with_half(layout, rows):
        return [*edge_properties(layout, rows), (rows["weight"] / 2).alias("half")]

    for module in (contents, edge_store):
        monkeypatch.setattr(module, "edge_properties", with_half)
    log = write_csv(random_edges("clicks", 0))
    client.build_clicks(log, output="folder")
    client.build_clicks(log)
    stored = stored_state(cypher, client.graph)
    assert written_state("folder") == stored
    assert all("'half'" in row for row in stored if "'CLICKED'" in row)


def odd_shop():
    edges = shop_edges(0, products=12, clicks=500)
    edges += [(f"q {key} q", key, 2) for key in ODD_KEYS] + [("odd", key, 1) for key in ODD_KEYS]
    bids = write_csv([edge[:1] for edge in edges[:90]], ("keyword",))
    loading = {"keep": "2d", "titles": titles_for(edges), "target_label": " A:b=c;`d` "}
    loading["result_type"] = 'is "like", a=b'
    return write_csv(edges, name="a;b,\x1f \n.csv"), loading, {"bid_terms": bids, "name": 'a "b"'}


def test_an_import_survives_kills_and_ends_as_transactions_do(client, cypher, own_server):
    log, loading, computing = odd_shop()
    client.load_clicks(log, **loading)
    client.compute("intent", **computing)
    flags = [f"--{name.replace('_', '-')}={v}" for name, v in (loading | computing).items()]
    words = "build", "clicks", log, "--measure=intent", "--offline", "--graph", client.graph, *flags
    staging = own_server.staging

    with subprocess.Popen(command_line(*words)) as killed:
        wait_until((staging.home / "data").exists)  # the importer is at work
        killed.kill()
    assert not staging.has_database()
    with subprocess.Popen(command_line(*words)) as killed:
        wait_until(lambda: staging.has_database() or killed.poll() is not None)
        killed.kill()

    with graphsim.connect(graph=client.graph) as built, cypher_on(own_server.start()) as own:
        assert [(r.edges, r.stale) for r in built.status()[0].results] == [
            (len(exported(client)), False)
        ]
        assert stored_state(own, client.graph) == stored_state(cypher, client.graph)
        assert own("MATCH (f:GraphsimFormat) RETURN properties(f)") == [
            ({"id": "graphsim", "version": 1},)
        ]
        assert len(schema_of(own)) == 9 and schema_of(own).items() <= schema_of(cypher).items()
        assert not staging.home.exists()

        later = write_csv(shop_edges(1, products=12, clicks=99))
        for each in (built, client):
            each.load_clicks(later)
            each.unload(log)
            assert [report.error for report in each.refresh()] == [None]
        assert stored_state(own, client.graph) == stored_state(cypher, client.graph)
        with pytest.raises(UsageError, match="but the local server holds data"):
            built.build_clicks(later, offline=True)


def test_only_a_server_that_stays_empty_is_replaced(own_server, monkeypatch):
    log, take_import = write_csv(random_edges("clicks", 0)), LocalServer.take_import
    monkeypatch.setattr(build, "LEAST_IMPORTED_EDGES", 100)
    with graphsim.connect() as client:
        small = client.build_clicks(log, top_k=1)
        assert (small.way, small.compute.edges_stored) == ("transactions", len(exported(client)))
        client.drop_graph()
        assert client.build_clicks(log, dry_run=True).way == "import"
        with cypher_on(own_server.start()) as own:
            own("CREATE INDEX theirs FOR (n:Theirs) ON (n.name)")
            assert client.build_clicks(log, dry_run=True).way == "transactions"
            own("DROP INDEX theirs")
        assert client.status(all_graphs=True) == []

        before, large = own_server.start(), client.build_clicks(log)
        assert (large.way, large.compute.edges_stored) == ("import", len(exported(client)))
        assert replace(own_server.start(), pid=before.pid) == before
        client.drop_graph()

        def take_import_after_a_write(server, mark):
            with cypher_on(server.start()) as own:
                own("CREATE (:Theirs)")
            return take_import(server, mark)

        monkeypatch.setattr(LocalServer, "take_import", take_import_after_a_write)
        late = client.build_clicks(log)
        assert (late.way, late.reason) == ("transactions", "the local server holds data")
        assert late.load.edges == small.load.edges
        assert late.compute.edges_stored == len(exported(client))
        with cypher_on(own_server.start()) as own:
            assert own("MATCH (n:Theirs) RETURN count(n)") == [(1,)]


def test_the_output_fills_a_server_of_ones_own(client, cypher, own_server, tmp_path):
    """neo4j-admin is a launcher script for a class among Neo4j's jars."""
    log = ratings()
    client.load_items(log, co_occurs=True)
    client.compute("cosine", top_k=3, weighted=True)
    flags = "--co-occurs", "--measure", "cosine:weighted=true,top-k=3", "--graph", client.graph
    done = run_cli("build", "items", log, "--output", "my files", *flags, "--format", "json")
    assert not own_server.home.exists()

    java, tool = shlex.join(own_server.java_command()), tmp_path / "neo4j-admin"
    tool.write_text(f'#!/bin/sh\nexec {java} org.neo4j.cli.AdminTool "$@"\n')
    tool.chmod(0o700)
    (conf := own_server.folder / "conf").mkdir()
    (conf / "neo4j.conf").write_text("dbms.usage_report.enabled=false\n")
    settings = {"NEO4J_HOME": own_server.folder, "NEO4J_CONF": conf}
    settings["PATH"] = f"{tmp_path}{os.pathsep}{os.environ['PATH']}"
    command = shlex.split(json.loads(done.stdout)["command"])
    written = sorted(Path("my files").iterdir())
    subprocess.run(command, env=os.environ | settings, check=True)
    assert sorted(Path("my files").iterdir()) == written  # Neo4j's user may only read there

    with cypher_on(own_server.start()) as own:
        for statement in Path("my files/schema.cypher").read_text().splitlines():
            own(statement)
        assert stored_state(own, client.graph) == stored_state(cypher, client.graph)
        assert len(schema_of(own)) == 8 and schema_of(own).items() <= schema_of(cypher).items()
        assert own("MATCH (f:GraphsimFormat) RETURN f.version, f.lacks_schema") == [(1, None)]


def test_on_a_server_of_ones_own_it_loads_and_computes(client):
    log = write_csv(random_edges("clicks", 0))
    first, again = (client.build_clicks(log, measure="simrank:decay=0.6") for _ in range(2))
    assert (first.way, first.reason) == ("transactions", "the server is your own")
    assert first.compute.parameters["decay"] == 0.6
    assert first.compute.edges_stored == len(exported(client, "simrank")) > 0
    assert again.load.files[0].skipped and again.compute.edges_written == 0


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"measure": "pagesim"}, UsageError, "no meaning on clicks"),
        ({"measure": "simrank:decay=2"}, UsageError, "`decay` is 2"),
        ({"side": "results", "rewrites": True}, UsageError, "`rewrites` filters queries"),
        ({"topk": 3}, UsageError, "Did you mean 'top_k'"),
        ({"bid_terms": "absent.txt"}, InputError, "absent.txt"),
        ({"output": "."}, UsageError, "not an empty folder"),
        ({"output": "new", "offline": True}, UsageError, "`output` stores nothing"),
        ({"min_clicks": 10_000}, InputError, "no usable rows"),
    ],
)
def test_what_compute_would_refuse_is_refused_before_the_load(options, error, message, own_server):
    with pytest.raises(error, match=message):
        graphsim.connect().build_clicks(write_csv(random_edges("clicks", 0)), **options)
    assert not own_server.home.exists()


@pytest.mark.parametrize("options", [{}, {"offline": True}, {"output": "folder"}])
def test_a_full_disk_is_noticed_first(options, own_server, monkeypatch):
    monkeypatch.setattr(
        shutil, "disk_usage", lambda path: shutil._ntuple_diskusage(9999, 9000, 999)
    )
    with pytest.raises(TooLargeError, match="of disk in .* is free. Make room"):
        graphsim.connect().build_clicks(write_csv(random_edges("clicks", 0)), **options)
    assert not own_server.home.exists() and not Path("folder").exists()


def test_a_database_that_extra_settings_moved_is_not_taken_for_none(own_server):
    own_server.home.mkdir()
    (own_server.home / "extra.conf").write_text("server.directories.data=elsewhere\n")
    with pytest.raises(UsageError, match="but extra.conf sets server.directories.data"):
        graphsim.connect().build_clicks(write_csv(random_edges("clicks", 0)), offline=True)


def test_a_linked_database_is_not_swapped(own_server, tmp_path):
    (databases := own_server.folder / "data/databases").mkdir(parents=True)
    assert own_server.staging.is_one_rename_away() and not any(databases.iterdir())
    (databases / "neo4j").symlink_to(tmp_path)
    with pytest.raises(UsageError, match="but a link or mount"):
        graphsim.connect().build_clicks(write_csv(random_edges("clicks", 0)), offline=True)


def test_a_move_that_was_cut_short_is_finished(tmp_path):
    staging = LocalServer(tmp_path).staging
    for path in ("data/databases/neo4j/new", "data/transactions/neo4j/old"):
        (tmp_path / "neo4j" / path).mkdir(parents=True)
    (tmp_path / "neo4j/imported/data/transactions/neo4j/new").mkdir(parents=True)
    staging.files.mkdir(parents=True)
    staging.recover()
    assert [path.name for path in tmp_path.glob("neo4j/*/*/neo4j/*")] == ["new", "new"]
    assert [path.name for path in (tmp_path / "neo4j").iterdir() if path.is_dir()] == ["data"]
