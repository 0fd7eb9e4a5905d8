"""Recommend for one basket, by sums in Neo4j. It imports nothing heavy, so it starts at once."""

import logging
import math
from dataclasses import replace
from typing import Any

from graphsim.domain.baskets import Choice, Shares, liked, named_in_order, shares
from graphsim.domain.decisions import Decisions, Entry
from graphsim.domain.kinds import Kind
from graphsim.errors import NotFoundError
from graphsim.jobs.read.stored import ALL, warn_if_not_computed, warn_if_stale, warn_if_untitled
from graphsim.jobs.recommend.options import GCP, RecommendOptions
from graphsim.jobs.recommend.request import Request, blocked_for, item_side
from graphsim.measures.defaults import RECOMMENDER
from graphsim.store import catalog, keys
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.decisions import DecisionStore
from graphsim.store.layout import Side
from graphsim.store.result_choice import finished_result
from graphsim.summaries import Similar

log = logging.getLogger(__name__)

_MOST_UNKNOWN_SHOWN = 3


def recommend(database: Database, graph: str, request: Request) -> list[Similar]:
    record = catalog.graph(database, graph)
    request, side = request.checked(record), item_side(record)
    if side.name == "papers":
        request = _with_papers_found(database, side, request)
    options, limit = request.options, request.limit
    result = None if request.measure == GCP else chosen_result(database, record, request.measure)
    basket = shares(_choices(database, record, request), options.recent, options.min_rating)
    warn_of_unknown_items(database, side, options)
    left_out = [*basket, *blocked_for(basket, item_decisions(database, record))]
    if result:
        warn_if_not_computed(result, liked(basket))
        _warn_of_limited_lists(database, side, result, liked(basket))
        entries = _summed(database, side, result, basket, _filter(options, left_out), limit)
    else:
        entries = _by_gcp(database, record, request, basket, left_out)
    if options.fallback and len(entries) < limit:
        left_out += [entry.key for entry in entries]
        popular = most_popular(database, side, options, left_out, limit - len(entries))
        entries += [Entry(key, 0.0) for key in popular]
    return request.answer(entries, keys.titles(database, side, [entry.key for entry in entries]))


def _with_papers_found(database: Database, side: Side, request: Request) -> Request:
    def found(typed: list[str] | None) -> list[str] | None:
        return typed and keys.meant(database, side, typed)

    options = request.options
    options = replace(options, exclude=found(options.exclude), only=found(options.only))
    return replace(request, items=found(request.items), options=options)


def _warn_of_limited_lists(
    database: Database, side: Side, result: ResultRecord, papers: list[str]
) -> None:
    if result.option("only_titled"):
        warn_if_untitled(result, keys.titles(database, side, papers))
    if result.option("without_linked"):
        log.info(
            "%s leaves out what each of your papers cites or is cited by. To get those too, "
            "compute a result without --without-linked",
            result.name,
        )


def chosen_result(database: Database, record: GraphRecord, name: str | None) -> ResultRecord:
    side = item_side(record).name
    result = finished_result(database, record, name, side)
    warn_if_stale(record, result)
    better = RECOMMENDER.name
    is_default = name is None and result.name != better
    if is_default and catalog.find_result(database, record.graph, better, side):
        log.info("This is from %s, the default. For %s, add --measure", result.name, better)
    return result


def item_decisions(database: Database, record: GraphRecord) -> Decisions:
    if not item_side(record).has_decisions:
        return Decisions()
    return DecisionStore(record.graph).current(database.read, None)


def warn_of_unknown_items(database: Database, side: Side, options: RecommendOptions) -> None:
    """A mistyped key would otherwise leave nothing out, and nobody would know."""
    for flag, given in ("--exclude", options.exclude), ("--only", options.only):
        if given and (unknown := set(given) - set(keys.known(database, side, given))):
            count = f"{len(unknown):,}"
            log.warning(
                "Keys in %s that the graph lacks: %s, such as %r", flag, count, min(unknown)
            )


def most_popular(
    database: Database, side: Side, options: RecommendOptions, left_out: list[str], limit: int = ALL
) -> list[str]:
    """Return the allowed items that have the most links."""
    query = side.statement(
        "recommend/items",
        "recommend/allowed",
        "recommend/most_linked",
        limit=limit,
        **_filter(options, left_out),
    )
    return list(database.read_one(query)["keys"])


def _choices(database: Database, record: GraphRecord, request: Request) -> list[Choice]:
    """Return a stored user's items, or those of the named ones that exist."""
    side, may_be_empty = item_side(record), request.options.fallback
    if request.user is not None:
        if keys.titles(database, side.opposite, [request.user]):
            return _choices_of_user(database, record, request.user)
        if may_be_empty:
            return []
        raise _suggesting_fallback(keys.unknown_key(database, side.opposite, request.user), side)
    named = request.items or []
    known = keys.titles(database, side, named)
    lacking = sorted(set(named) - set(known))
    unknown = [keys.unknown_key(database, side, key) for key in lacking[:_MOST_UNKNOWN_SHOWN]]
    if not (known or may_be_empty):
        empty = NotFoundError("The basket is empty. Give at least one item.")
        raise _suggesting_fallback(unknown[0] if unknown else empty, side)
    noun = "reading list" if side.name == "papers" else "basket"
    for error in unknown:
        log.warning("Left out of the %s: %s", noun, error.message)
    if len(lacking) > len(unknown):
        log.warning("In all, the graph lacks %s of the %s", f"{len(lacking):,}", f"{len(named):,}")
    return named_in_order(key for key in named if key in known)


def _suggesting_fallback(error: NotFoundError, side: Side) -> NotFoundError:
    advice = " --fallback gives popular items instead." if side.name == "items" else ""
    return NotFoundError(error.message + advice)


def _choices_of_user(database: Database, record: GraphRecord, user: str) -> list[Choice]:
    layout = record.layout
    stored = layout.source.stored([user])
    query = layout.sources.statement("pull/choices", keys=stored, time=layout.time, never=-math.inf)
    row = database.read_one(query)
    times = dict(zip(row["far"], row["time"], strict=False))
    weights = dict.fromkeys(row["far"], 0.0)
    for key, weight in zip(row["far"], row["weight"], strict=True):
        weights[key] += weight  # an attached graph may have parallel edges
    choices = [Choice(key, weights[key], times.get(key, -math.inf)) for key in weights]
    # A result that was shown and not clicked may still be recommended.
    return [one for one in choices if one.weight or layout.kind is Kind.ITEMS]


def _filter(options: RecommendOptions, left_out: list[str]) -> dict[str, Any]:
    """Return the parameters of recommend/allowed.cypher."""
    excluded = [*left_out, *(options.exclude or ())]
    return {"exclude": excluded, "only": options.only, "only_class": options.only_class}


def _summed(
    database: Database,
    side: Side,
    result: ResultRecord,
    basket: Shares,
    allowed: dict[str, Any],
    limit: int,
) -> list[Entry]:
    sources = liked(basket)
    query = side.statement(
        "recommend/sums",
        "recommend/allowed",
        "recommend/best_sums",
        basket=side.end.stored(sources),
        shares=[basket[key] for key in sources],
        name=result.name,
        limit=limit,
        **allowed,
    )
    # Summed here, so that a score's last digit does not depend on the order of the edges.
    return [Entry(row["key"], math.fsum(row["parts"])) for row in database.read(query)]


def _by_gcp(
    database: Database, record: GraphRecord, request: Request, basket: Shares, left_out: list[str]
) -> list[Entry]:
    from graphsim.jobs.recommend import gcp  # NumPy is slow to import

    options, side = request.options, item_side(record)
    if not liked(basket):
        return []
    only = options.only
    if options.only_class is not None:
        only = most_popular(database, side, options, [])
    view = gcp.view_around(database, record, liked(basket))
    return gcp.best(view, request, liked(basket), [*left_out, *(options.exclude or ())], only)
