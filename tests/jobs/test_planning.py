"""What a run will do follows from the records alone, so nothing here needs a database."""

from dataclasses import replace

import polars as pl
import pytest

from graphsim import measures
from graphsim.errors import UsageError
from graphsim.jobs.compute.options import ComputeOptions
from graphsim.jobs.compute.planning import plan_compute, plan_refresh
from graphsim.store.catalog import UNFINISHED, GraphRecord, LoadRecord
from graphsim.store.journal import Changes

BEFORE = GraphRecord("g", "clicks", revision=1, applied=1, lacks_impressions=False)
NOW = replace(BEFORE, revision=2, applied=2)
PAIRS = pl.DataFrame({"source": ["a"], "target": ["x"]})


def options(name, **given):
    return ComputeOptions(name=name, side="queries", **given)


def stored(name, given=None, **fields):
    plan = plan_compute(BEFORE, None, measures.create(name), options(name, **given or {}))
    return replace(plan.after, **fields)


def changes(mode="merge", pairs=PAIRS, **fields):
    return Changes([LoadRecord("g", "id", 2, [], [], 1200, mode, True, **fields)], pairs)


def test_a_local_measure_computes_near_what_was_added():
    plan = plan_refresh(NOW, stored("jaccard"), changes())
    assert plan.near is PAIRS and not plan.is_whole
    assert plan.description("exact") == "lists near the changes, no tolerance"
    assert plan.reason == "1,200 pairs loaded"


@pytest.mark.parametrize(
    ("graph", "result", "since", "reason"),
    [
        (NOW, stored("jaccard"), changes("replace", None), "1,200 pairs swapped in; edges may"),
        (
            NOW,
            stored("jaccard"),
            changes("remove", removal_reason="expired"),
            "pairs expired; edges may",
        ),
        (NOW, stored("jaccard"), changes(repeats="last"), "edges may have gone"),
        (NOW, stored("jaccard"), changes(pairs=None), "not on record"),
        (NOW, stored("jaccard"), Changes([], None), "the edges changed"),
        (NOW, stored("jaccard", writing=True), changes(), "its last run was interrupted"),
        (NOW, stored("jaccard", tolerance=0.1), changes(), "the tolerance is now lower"),
        (
            replace(NOW, bid_terms="new"),
            stored("jaccard", {"rewrites": True}),
            changes(),
            "the bid terms changed",
        ),
        (replace(NOW, has_impressions=True), stored("pearson"), changes(), "rule for rates"),
        (replace(BEFORE, text_revision=1), stored("text-diffusion"), Changes([], None), "texts"),
        (NOW, stored("simrank"), changes(), "1,200 pairs loaded"),
    ],
)
def test_why_all_lists_are_computed(graph, result, since, reason):
    plan = plan_refresh(graph, result, since)
    assert result.is_stale(graph) and plan.is_whole and reason in plan.reason
    assert plan.during.is_stale(graph) and not plan.after.is_stale(graph)


@pytest.mark.parametrize(
    ("name", "own", "asked", "on_exact", "on_fast"),
    [
        ("simrank++", None, None, 0, 0.05),
        ("intent", None, None, 0.05, 0.05),
        ("simrank++", 0.0, None, 0, 0),
        ("intent", 0.0, None, 0, 0),
        ("cosine", 0.2, None, 0.2, 0.2),
        ("simrank++", 0.2, 0.0, 0, 0),
        ("cosine", None, 0.1, 0.1, 0.1),
    ],
)
def test_the_tolerance_of_a_refresh(name, own, asked, on_exact, on_fast):
    plan = plan_refresh(NOW, stored(name, {"tolerance": own}), changes(), asked)
    assert (plan.tolerance_on("exact"), plan.tolerance_on("fast")) == (on_exact, on_fast)


def test_compute_is_exact_and_so_is_the_refresh_that_finishes_it():
    plan = plan_compute(NOW, stored("intent"), measures.Intent(confidence=0.6), options("intent"))
    assert plan.tolerance_on("fast") == 0 and plan.during.revision == UNFINISHED
    finishing = plan_refresh(NOW, plan.during, Changes([], None), tolerance=0.3)
    assert (finishing.tolerance_on("fast"), finishing.after) == (0, plan.after)


def test_a_repeated_compute_stays_readable_and_is_finished_as_it_began():
    plan = plan_compute(NOW, stored("intent", model="fitted"), measures.Intent(), options("intent"))
    assert plan.during.is_finished and plan.during.is_stale(BEFORE)
    finishing = plan_refresh(NOW, plan.during, changes(), tolerance=0.3)
    assert (finishing.tolerance_on("fast"), finishing.after) == (0, plan.after)


def test_an_interrupted_refresh_is_finished_as_it_began():
    plan = plan_refresh(NOW, stored("intent", model="fitted"), changes())
    again = plan_refresh(NOW, plan.during, changes())
    assert (again.tolerance, again.after) == (plan.tolerance, plan.after)


@pytest.mark.parametrize(
    ("since", "model"),
    [
        (changes(), "fitted"),
        (changes("remove", removal_reason="expired"), "fitted"),
        (changes("remove", removal_reason="unloaded"), None),
        (changes("replace"), None),
    ],
)
def test_a_model_is_fitted_anew_once_its_clicks_were_found_wrong(since, model):
    assert plan_refresh(NOW, stored("intent", model="fitted"), since).after.model == model


def test_chosen_lists_leave_the_others_as_stale_as_they_were():
    measure, whole, some = measures.Jaccard(), stored("jaccard"), stored("jaccard", only=["a"])
    assert plan_compute(NOW, whole, measure, options("jaccard"), ["b"]).after == whole
    wider = plan_compute(NOW, some, measure, options("jaccard"), ["b"]).after
    assert wider.only == ["a", "b"] and wider.is_stale(NOW)
    assert plan_refresh(NOW, wider, changes()).keys == ["a", "b"]
    assert not plan_compute(NOW, some, measure, options("jaccard"), ["a"]).after.is_stale(NOW)
    with pytest.raises(UsageError, match="other parameters"):
        plan_compute(NOW, whole, measure, options("jaccard", top_k=3), ["b"])
