"""A fitted measure from queries to results, declared in one file, works with every job."""

import io
import pickle
import re
import shutil
from functools import partial

import py2neo
import pytest
from pytest import approx
from support.running import ROOT
from support.samples import exported, graph_of, write_csv

import graphsim
from graphsim import ogm
from graphsim.domain.shape import Shape
from graphsim.engines.plan import Plan
from graphsim.errors import NotFoundError, UsageError
from graphsim.jobs.compute.cache import Cache
from graphsim.jobs.worker.loop import Worker
from graphsim.jobs.worker.options import RoundOptions
from graphsim.measures.base import REGISTRY, Measure
from graphsim.store import catalog

CLICKS = [("camera", "Nikon", 6), ("camera", "Canon", 2), ("lens", "Canon", 3), ("tv", "Sony", 1)]
RESULTS = {"target_side": "results"}


def literal_lists(clicks, prior, k=10):
    """What the toy's docstring says, one pair at a time."""
    rows, total = [], sum(count for _, _, count in clicks)
    for query in sorted({query for query, _, _ in clicks}):
        scores = {}
        for result in sorted({result for _, result, _ in clicks}):
            own = sum(n for q, r, n in clicks if (q, r) == (query, result))
            share = sum(n for _, r, n in clicks if r == result) / total
            scores[result] = (own + prior * share) / (
                sum(n for q, _, n in clicks if q == query) + prior
            )
        best = sorted(scores, key=lambda result: -scores[result])[:k]
        rows += [(query, r, approx(scores[r]), rank) for rank, r in enumerate(best, start=1)]
    return rows


def listed(client, query, measure="smoothed"):
    return [entry.key for entry in client.similar(query, measure)]


def keys_of(cypher, client, label):
    text = f"MATCH (n:{label} {{graph: $graph}}) RETURN n.key"
    return {key for (key,) in cypher(text, graph=client.graph)}


@pytest.fixture
def shop(client, toy_measure):
    client.load_clicks(write_csv(CLICKS))
    client.compute("smoothed", tolerance=0)
    return client


def test_it_scores_a_matrix_and_its_scorer_can_be_sent_away(toy_measure):
    scores = toy_measure().top_k([[6, 2, 0], [0, 4, 4]]).toarray()
    assert (16 * scores).tolist() == [[9, 5, 2], [3, 7, 6]]
    measure = toy_measure()
    assert pickle.dumps(measure.plan(measure.view(graph_of("clicks", CLICKS))).prepare())


def test_it_computes_edges_from_queries_to_results(client, cypher, toy_measure):
    client.load_clicks(write_csv(CLICKS))
    summary = client.compute("smoothed", top_k=2)
    assert (summary.model, summary.edges_stored) == ("a prior of 3 clicks", 6)
    assert exported(client, "smoothed") == literal_lists(CLICKS, prior=3, k=2)
    text = "MATCH (a {graph: $graph})-[:SIMILAR_TO]->(b) RETURN DISTINCT labels(a), labels(b)"
    assert cypher(text, graph=client.graph) == [(["Query"], ["Result"])]
    assert listed(client, "Camera") == ["Nikon", "Canon"]
    assert client.compute("smoothed", top_k=2).lists_written == 0
    assert client.drop_result("smoothed") == 6


def test_an_offline_build_stores_the_same(own_server, toy_measure):
    with graphsim.connect() as client:
        built = client.build_clicks(write_csv(CLICKS), measure="smoothed", offline=True)
        assert (built.way, built.compute.model) == ("import", "a prior of 3 clicks")
        assert exported(client, "smoothed") == literal_lists(CLICKS, prior=3)
        assert client.refresh() == [] and client.compute("smoothed").lists_written == 0


def test_refreshes_reuse_the_model_while_it_suits(shop):
    clicks = list(CLICKS)
    for more, model, prior in [
        ([("tv", "Acer", 2)], "reused; a prior of 3 clicks", 3),
        ([("phone", "Apple", 4)], "reused; a prior of 3 clicks", 3),
        ([("tv", "Sony", 20)], "a prior of 6 clicks", 6),
    ]:
        clicks += more
        shop.load_clicks(write_csv(more))
        (report,) = shop.refresh()
        assert report.result.model == model
        assert exported(shop, "smoothed") == literal_lists(clicks, prior)
    assert report.result.pulled == "changes"


def test_an_unloaded_result_node_leaves_the_lists_and_the_graph(shop, cypher):
    shop.load_clicks(more := write_csv([("phone", "Apple", 4)]))
    shop.refresh()
    shop.unload(more)
    shop.refresh()
    assert exported(shop, "smoothed") == literal_lists(CLICKS, prior=3)
    assert keys_of(cypher, shop, "Result") == {"Nikon", "Canon", "Sony"}


def test_it_takes_pins_and_blocks_that_leave_the_rewrites_alone(shop, cypher):
    shop.compute("cosine", rewrites=True)
    assert shop.pin("Camera", "Leica", **RESULTS).lists_changed == {"smoothed": 1}
    assert shop.block("Sony", **RESULTS).lists_changed == {"smoothed": 3}
    assert shop.pin("camera", "dslr").lists_changed == {"cosine": 1}
    shop.load_clicks(write_csv([("camera", "Canon", 9)]))
    shop.refresh()
    assert listed(shop, "camera") == ["Leica", "Canon", "Nikon"]
    assert listed(shop, "camera", "cosine") == ["dslr", "lens"]
    assert keys_of(cypher, shop, "Query") == {"camera", "lens", "tv", "dslr"}
    assert [decision.rewrite for decision in shop.decisions()] == ["dslr"]

    assert shop.export_decisions("results.csv", **RESULTS) == 2
    shop.undo("camera", "Leica", **RESULTS)
    assert "Leica" not in keys_of(cypher, shop, "Result")
    assert shop.load_decisions("results.csv", replace=True, **RESULTS).saved == 1
    assert listed(shop, "camera")[0] == "Leica" and len(shop.decisions()) == 1
    shop.drop_result("smoothed")
    assert "Leica" not in keys_of(cypher, shop, "Result")


def test_a_query_and_a_result_may_share_a_key(shop):
    shop.pin("tv", "tv", **RESULTS)
    shop.pin("lens", "tv", **RESULTS)
    assert listed(shop, "tv")[0] == "tv"
    shop.erase("tv")
    assert listed(shop, "lens")[0] == "tv"
    assert [(one.query, one.rewrite) for one in shop.decisions(**RESULTS)] == [("lens", "tv")]


def test_only_its_queries_are_screened_for_personal_details(client, toy_measure):
    client.load_clicks(write_csv([("camera", "415-555-0134", 3), ("jo@example.com", "Nikon", 1)]))
    client.compute("smoothed")
    pairs = [row[:2] for row in exported(client, "smoothed")]
    assert pairs == [("camera", "415-555-0134"), ("camera", "Nikon")]


def test_it_explains_and_answers_unseen_text(shop):
    found = shop.explain("lens", "Canon", "smoothed")
    assert (found.score, found.stored_rank, found.degrees) == (approx(4.25 / 6), 1, (1, 2))
    assert [reason.effect for reason in found.reasons] == approx([3 / 6, 1.25 / 6])
    with pytest.raises(NotFoundError, match="not among the results"):
        shop.explain("lens", "camera", "smoothed")
    shop.block("Canon", **RESULTS)
    answer = [(entry.key, entry.score) for entry in shop.suggest("never typed", "smoothed")]
    assert answer == [("Nikon", approx(6 / 12)), ("Sony", approx(1 / 12))]


def test_a_worker_that_starts_later_reads_the_lists_ahead(shop):
    cache, database = Cache(), shop._database()
    cache.read_ahead(database, catalog.graph(database, shop.graph))
    shop.load_clicks(write_csv(more := [("tv", "Acer", 2)]))
    (report,) = Worker(shop.graph, False, RoundOptions(), cache).run_once(database)
    assert report.result.pulled == "changes"
    assert exported(shop, "smoothed") == literal_lists([*CLICKS, *more], prior=3)


def test_py2neo_gets_its_members_as_results(shop, server):
    database = py2neo.Graph(server.uri, auth=(server.username, server.password))
    best, _ = ogm.Query.find(database, "lens", shop.graph).similar()[0]
    assert (type(best), best.key) == (ogm.Result, "Canon")


def test_a_measure_with_nothing_to_fit_can_lead_to_results_too(client, toy_measure, monkeypatch):
    monkeypatch.setitem(REGISTRY, "own-clicks", None)  # so that it goes after the test

    class OwnClicks(Measure):
        name, shape = "own-clicks", Shape("queries", "results")

        def plans(self, view):
            from support.toy_measure import fill

            return [Plan("exact", 0, 0, lambda: partial(fill, view.weights, 0))]

    client.load_clicks(write_csv(CLICKS))
    assert client.compute("own-clicks").model is None
    assert listed(client, "camera", "own-clicks") == ["Nikon", "Canon"]
    found = client.explain("camera", "Canon")
    assert (found.score, found.stored_rank, found.paths) == (0.25, 2, [])


def test_it_works_on_an_attached_graph_with_keys_of_two_types(client, cypher, toy_measure):
    cypher(
        "CREATE (a:ToySearch {text: 'a'})-[:OPENED]->(x:ToyPage {id: 1}), "
        "(b:ToySearch {text: 'b'})-[:OPENED]->(x), (b)-[:OPENED]->(:ToyPage {id: 2})"
    )
    names = {"label": "ToySearch", "key": "text", "target_label": "ToyPage", "target_key": "id"}
    client.attach(relationship="OPENED", **names)
    client.compute("smoothed")
    assert listed(client, "a") == ["1", "2"]
    client.pin("a", "2", **RESULTS)
    assert listed(client, "a") == ["2", "1"] and client.compute("smoothed").lists_written == 0


def test_what_does_not_suit_its_shape_is_refused(shop):
    shop.compute("cosine")
    for call, message in [
        (lambda: shop.export(io.BytesIO(), "smoothed", format="solr"), "csv, spreadsheet, parquet"),
        (lambda: shop.compute("smoothed", rewrites=True), "filters queries, not results"),
        (lambda: shop.compute("smoothed", side="results"), "Choose from: queries"),
        (lambda: shop.compute("smoothed", name="cosine"), "stored with lists of rewrites"),
        (lambda: shop.compute("cosine", name="smoothed"), "stored with lists of results"),
        (lambda: shop.pin("tv", "Sony", target_side="ads"), "Choose from: queries, results"),
    ]:
        with pytest.raises(UsageError, match=message):
            call()
    assert exported(shop, "smoothed") == literal_lists(CLICKS, prior=3)


def test_only_its_own_package_and_its_declaration_name_intent():
    """Examples in docstrings may use any measure, and keywords.py is generated."""
    own = "engines/intent/", "measures/wording.py", "measures/__init__.py", "client/keywords.py"
    naming = []
    for file in [*(ROOT / "graphsim").rglob("*.py"), *(ROOT / "graphsim").rglob("*.js")]:
        name = file.relative_to(ROOT / "graphsim").as_posix()
        text = re.sub(r'>>>.*?"""', "", file.read_text(), flags=re.DOTALL)
        if not name.startswith(own) and re.search(r"(?i)\bintent(\b|_)", text):
            naming.append(name)
    assert naming == []


def test_the_walk_through_quotes_the_toy_and_prints_what_it_shows(server, toy_measure, capsys):
    page = (ROOT / "docs/development.md").read_text()
    *excerpts, script = re.findall(r"^```py\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert all(
        excerpt in (ROOT / "tests/support/toy_measure.py").read_text() for excerpt in excerpts
    )
    shutil.copytree(ROOT / "examples", "examples")
    exec(script.replace("import toy_measure", "pass"), {})
    assert f"```text\n{capsys.readouterr().out}```" in page
