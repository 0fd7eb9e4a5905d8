"""Small synthetic graphs and files, and ways to look at what was stored."""

import csv
import io
import random
import tempfile
import uuid
from collections import Counter
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

import polars as pl

import graphsim
from graphsim.domain.kinds import Kind
from graphsim.engines.plan import all_lists
from graphsim.graph.graph import Graph
from graphsim.ingest.options import CitationOptions, ClickOptions
from graphsim.ingest.reading import read_log
from graphsim.ingest.sources import open_files, open_sources
from graphsim.jobs.load.planning import plan_load
from graphsim.measures import Intent
from graphsim.store import catalog
from graphsim.store.pull import Puller
from graphsim.store.snapshot import whole_graph

FIGURE_3 = [
    ("pc", "hp"), ("camera", "hp"), ("camera", "bestbuy"), ("digital camera", "hp"),
    ("digital camera", "bestbuy"), ("tv", "bestbuy"),
    ("flower", "teleflora"), ("flower", "orchids"),
]  # fmt: skip
WORDS = ["red", "shoe", "shoes", "the", "run", "running", "cheap", "camera", "lens", "blue"]


def random_edges(kind, seed, sources=11, targets=8, count=26):
    """(source, target, weight) with distinct pairs. Queries are made of words."""
    chance = random.Random(seed)
    names = [f"n{at:03}" for at in range(sources)]
    if kind == "clicks":
        names = [
            f"{' '.join(chance.choices(WORDS, k=chance.randint(1, 3)))} {name}" for name in names
        ]
    others = [f"t{at:03}" for at in range(targets)] if Kind(kind).two_sided else names
    pairs = {(chance.choice(names), chance.choice(others)) for _ in range(count)}
    if kind == "item-links":
        pairs = {tuple(sorted(pair)) for pair in pairs}
    return [(a, b, 1 if kind == "citations" else chance.randint(1, 9)) for a, b in sorted(pairs)]


def topic_edges(seed, topics=30, per_topic=60, crossing=0.05):
    """A click graph of loosely joined topics, with hubs and many leaves."""
    chance, weights = random.Random(seed), {}
    for _ in range(topics * per_topic * 2):
        topic = chance.randrange(topics)
        other = chance.randrange(topics) if chance.random() < crossing else topic
        query, ad = (int(per_topic * chance.random() ** power) for power in (1.5, 3))
        weights[f"t{topic} q{query}", f"t{other}-ad{ad}"] = chance.randint(1, 9)
    return [(*pair, weight) for pair, weight in weights.items()]


def shop_edges(seed, products=60, clicks=4000):
    """A shop's log: names with extra words, typos and stray clicks, most of them rare."""
    chance, counts = random.Random(seed), Counter()
    syllables = [a + b for a in "bdfgklmnprstvz" for b in "aeiou"]
    names = ["".join(chance.choices(syllables, k=3)) for _ in range(products)]
    for _ in range(clicks):
        product = int(products * chance.random() ** 2)
        query = names[product] + chance.choice(["", "", "", " 2", " 3", " case", " pro max"])
        if chance.random() < 0.15:
            at = chance.randrange(len(query))
            query = " ".join((query[:at] + chance.choice(["", "x", " "]) + query[at + 1 :]).split())
        elif chance.random() < 0.1:
            query = query[: chance.randint(3, 5)]
        clicked = chance.choices([product, product + 1, chance.randrange(products)], [7, 2, 1])[0]
        counts[query, f"sku{clicked}"] += 1
    return [(*pair, count) for pair, count in counts.items()]


def graph_of(kind, edges):
    rows = [(*edge, 1)[:3] for edge in edges]
    schema = {"source": pl.String, "target": pl.String, "weight": pl.Float64}
    return Graph.from_edges(Kind(kind), pl.DataFrame(rows, schema, orient="row"))


def with_titles(graph, titles):
    """The click graph with its results' titles, and the titled results that nobody clicked."""
    queries = pl.DataFrame({"key": graph.source_keys, "text": graph.source_keys})
    results = pl.DataFrame({"key": list(titles), "text": list(titles.values())})
    return graph.with_texts(queries, results, adding=True)


def lists_of(measure, graph, k=1000, side=None, direction=None, engine="auto"):
    """[(source, target, score, rank)], computed with no database."""
    view = measure.view(graph, side, direction)
    lists = all_lists(measure.plan(view, engine), view.size, k, None, view.candidates)
    return lists.edges(view.keys, view.members.keys).rows()


def scores_of(measure, graph, **options):
    return {(a, b): score for a, b, score, _ in lists_of(measure, graph, **options)}


def write_csv(rows, header=("query", "ad", "clicks"), name=None):
    path = Path(name or f"{uuid.uuid4().hex[:8]}.csv")
    rows = list(rows)
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header[: len(rows[0])], *rows] if header else rows)
    return path


def read(content, name="log.csv", kind=ClickOptions, **options):
    """The edges of some content, or of a list of paths."""
    if not isinstance(content, list):
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    with _log_of(content if isinstance(content, list) else [name], kind(**options)) as log:
        return [row for step, table in log.tables() if step == "edges" for row in table.rows()]


def linked(*files, **options):
    """The papers and citations of some literature exports."""
    with _log_of(files, CitationOptions(**options)) as log:
        return log.linked


@contextmanager
def _log_of(files, options):
    plan = plan_load(options)
    with tempfile.TemporaryDirectory() as folder:
        sources = open_sources(open_files(files, plan, Path(folder)), plan, Path(folder))
        yield read_log([(source, 0) for source in sources], plan.log, Path(folder))


def dry_run(content, kind="clicks", name="log.csv", **options):
    """The summary of loading some content, with no database."""
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return getattr(graphsim.connect(), f"load_{kind}")(name, dry_run=True, **options)


def said(summary):
    return " ".join([*summary.files[0].notes, *summary.notes])


def exported(client, measure=None, **options):
    client.export(file := io.BytesIO(), measure, **options)
    rows = list(csv.reader(io.StringIO(file.getvalue().decode(), newline="")))
    assert rows[0] == ["source", "target", "score", "rank"]
    return [(a, b, float(score), int(rank)) for a, b, score, rank in rows[1:]]


def means(evaluation, measure):
    return {m.name: m.estimates[measure].mean for m in evaluation.metrics if measure in m.estimates}


def stored_edges(cypher, graph, label="Query", type="CLICKED"):
    text = f"""MATCH (a:{label} {{graph: $graph}})-[r:{type}]->(b) WHERE a.key IS NOT NULL
        RETURN a.key, b.key, properties(r) ORDER BY a.key, b.key"""
    return cypher(text, graph=graph)


def counted_clicks(client):
    """The clicks that `intent` learns from, by pair."""
    database = client._database()
    graph = whole_graph(Puller(database, catalog.graph(database, client.graph)), Intent())
    edges = graph.weights.tocoo()
    pairs = zip(
        graph.source_keys.gather(edges.row), graph.target_keys.gather(edges.col), strict=True
    )
    return dict(zip(pairs, edges.data.tolist(), strict=True))


def days_ago(days):
    return (datetime.now(UTC) - timedelta(days=days)).date()


def let_days_pass(cypher, graph, days):
    for label, due in (("GraphsimLoad", "expires_at"), ("GraphsimGraph", "next_expiry")):
        text = f"MATCH (n:{label} {{graph: $graph}}) SET n.{due} = n.{due} - $seconds"
        cypher(text, graph=graph, seconds=days * 86400)
