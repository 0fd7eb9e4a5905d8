"""What raised and lowered a pair's score, and what bars it from a list, in words."""

import numpy as np
from scipy.special import expit

from graphsim.engines.holdout import AGREEMENT
from graphsim.engines.intent.model import Model, features
from graphsim.engines.intent.signals import Pairs
from graphsim.engines.intent.spelling import LEAST_CLICKS, Flaw
from graphsim.summaries import Reason

_FLAWS = {
    Flaw.RARE: f"has fewer than {LEAST_CLICKS} clicks",
    Flaw.CODE: "is a code, not words",
    Flaw.FRAGMENT: "is a fragment of what people type for its results",
    Flaw.MISSPELLING: "has a more clicked spelling",
    Flaw.VARIANT: "has a more clicked form, with other spaces, accents or punctuation",
}


def reasons(model: Model, pair: Pairs) -> list[Reason]:
    """One step after another, so the effects add up to the score."""
    logistic = model.known if pair.query_clicks[0] else model.unseen
    terms = {name: term[0] for name, term in logistic.terms(features(pair)).items()}
    log_odds = np.cumsum([logistic.intercept, *terms.values()])
    effects = np.diff([0, *expit(log_odds), *model.chances(pair), *model.scores(pair)]).tolist()
    details = _details(pair)
    steps = zip(["start", *terms, "typo", "rewrite_clicks"], effects, strict=True)
    return [Reason(name, details[name], effect) for name, effect in steps if abs(effect) > 1e-9]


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


def bar(pair: Pairs, flaw: Flaw, rewrite: str) -> str | None:
    """Why the pair is in no list, whatever its score."""
    if flaw:
        return f"{rewrite!r} is never a rewrite: it {_FLAWS[flaw]}."
    if pair.is_other_number[0]:
        return f"{rewrite!r} is left out: it differs only in a number, and is less clicked."
    if pair.is_stray[0]:
        return f"{rewrite!r} is left out: it shares little wording, and too few clicks to be sure."
    return None
