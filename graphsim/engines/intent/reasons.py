"""This module puts into words what moved a pair's score, and what bars the pair from a list."""

import numpy as np
from scipy.special import expit

from graphsim.engines.holdout import AGREEMENT
from graphsim.engines.intent.model import Model, features
from graphsim.engines.intent.signals import Pairs, Signals
from graphsim.engines.intent.spelling import LEAST_CLICKS, Flaw
from graphsim.engines.support import needed_clicks, supporting_clicks
from graphsim.summaries import Reason
from graphsim.text.words import with_noun

_FLAWS = {
    Flaw.RARE: f"has fewer than {LEAST_CLICKS} clicks",
    Flaw.CODE: "is a code, not words",
    Flaw.FRAGMENT: "is a fragment of what people type for its results",
    Flaw.MISSPELLING: "has a more clicked spelling",
    Flaw.VARIANT: "has a more clicked form, with other spaces, accents or punctuation",
}


def reasons(model: Model, pair: Pairs, lack: str | None) -> list[Reason]:
    """Apply the features one after another, so that their effects add up to the score."""
    logistic = model.known if pair.query_clicks[0] else model.unseen
    terms = {name: term[0] for name, term in logistic.terms(features(pair)).items()}
    log_odds = np.cumsum([logistic.intercept, *terms.values()])
    effects = np.diff([0, *expit(log_odds), *model.chances(pair), *model.scores(pair)]).tolist()
    details = _details(pair)
    steps = zip(["start", *terms, "typo", "rewrite_clicks"], effects, strict=True)
    found = [Reason(name, details[name], effect) for name, effect in steps if abs(effect) > 1e-9]
    return [*found, Reason("lacks_support", lack, 0.0)] if lack else found


def lack_of_support(signals: Signals, model: Model, confidence: float, pair: Pairs) -> str | None:
    """Say how many clicks a rewrite has and needs, if it scores well but has too few."""
    score = model.scores(pair)[0]
    if score <= confidence:
        return None
    if pair.lacks_support[0]:
        support = supporting_clicks(signals.clicks, pair.queries, pair.rewrites)[0]
        needed = needed_clicks(pair.query_clicks)[0]
        return (
            f"it has {with_noun(support, 'click')} on the query's results, and needs "
            f"{needed:,.0f} for a query with {pair.query_clicks[0]:,.0f}"
        )
    others = signals.candidates(pair.queries)
    is_above = (model.scores(others) > score) & ~others.is_barred
    busiest = others.rewrite_clicks[is_above].max(initial=0, keepdims=True)
    clicks, needed = pair.rewrite_clicks[0], needed_clicks(busiest)[0]
    if max(clicks, pair.borrowed_clicks[0]) < needed:
        return (
            f"it has {with_noun(clicks, 'click')}, and needs {needed:,.0f} below a rewrite with "
            f"{busiest[0]:,.0f}"
        )
    return None


def _details(pair: Pairs) -> dict[str, str]:
    return {
        "start": "before anything is known",
        "next_click": f"{pair.next_click[0]:.0%} likely to fall on a main result of the rewrite",
        "overlap": f"their clicks overlap by {pair.overlap[0]:.0%}; {AGREEMENT:.0%} is agreement",
        "rarity": f"clicks of the query: {pair.query_clicks[0]:,.0f}",
        "wording": f"their wording has the cosine {pair.wording[0]:.2f}",
        "numbers_differ": "each has a number that the other lacks",
        "typo": "the query is one slip away from the rewrite",
        "rewrite_clicks": f"clicks of the rewrite: {pair.rewrite_clicks[0]:,.0f}",
    }


def bar(pair: Pairs, flaw: Flaw, rewrite: str, lack: str | None) -> str | None:
    """Say why the pair is in no list, whatever its score."""
    if flaw:
        return f"{rewrite!r} is never a rewrite: it {_FLAWS[flaw]}."
    if pair.is_other_number[0]:
        return f"{rewrite!r} is left out: it differs only in a number, and is less clicked."
    if pair.is_misspelt[0]:
        return f"{rewrite!r} is left out: the titles spell it as the query does."
    if pair.is_other_product[0]:
        return f"{rewrite!r} is left out: it replaces a word that the query's results have."
    if pair.is_stray[0]:
        return f"{rewrite!r} is left out: it shares little wording, and too few clicks to be sure."
    if lack:
        return f"{rewrite!r} is left out, as it lacks support: {lack}."
    return None
