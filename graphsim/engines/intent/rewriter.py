"""This module turns a click graph and a model into lists of rewrites."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from graphsim.engines import prices
from graphsim.engines.estimator import Answerer, Estimator, PairScore
from graphsim.engines.holdout import whole_clicks
from graphsim.engines.intent.fitting import fit
from graphsim.engines.intent.model import Model
from graphsim.engines.intent.qualifiers import Qualified, qualifiers
from graphsim.engines.intent.reasons import bar, lack_of_support, reasons
from graphsim.engines.intent.sampling import ClickSampler
from graphsim.engines.intent.signals import Pairs, Signals
from graphsim.engines.intent.spelling import Flaw, flaws
from graphsim.engines.intent.wording import Wording
from graphsim.engines.neighbors import EXACT_TEXTS, FAST_CANDIDATES
from graphsim.engines.plan import Plan, Scorer, in_parts, score_block
from graphsim.engines.support import needed_in_lists
from graphsim.engines.titles import TitleWords
from graphsim.engines.vectors import as_rows
from graphsim.graph.graph import View
from graphsim.graph.matrices import Array, Matrix, degrees
from graphsim.graph.top_k import TopK
from graphsim.runtime import progress
from graphsim.text.personal import is_personal

SIMRANK_CANDIDATES = 10
MOST_CHANGE = 0.25
"""A model serves until the log's clicks have grown or shrunk by this share."""
THIN_SHARE = 0.8
"""A log is thin if this share of its clicks falls on pairs that were clicked only once."""
_TOO_SMALL = (
    "The log is too small to calibrate the scores, so they rank rewrites but are not chances. "
    "Review the lists before you ship them."
)
_TOO_THIN = (
    "The log is too thin to calibrate the scores: {:.0%} of its clicks are on pairs that were "
    "clicked only once. Even a high score may be wrong, so review the lists before you ship them. "
    "'graphsim compute boosts' and 'graphsim compute text-diffusion' suit such a log better."
)
_ADD_TITLES = " All three gain from the results' titles, which 'graphsim load titles' adds."


@dataclass(frozen=True)
class Rewriter:
    """It is the scorer: it lists each query's best rewrites that are not barred."""

    signals: Signals
    model: Model
    confidence: float
    simrank: Scorer | None
    personal: Array
    """The queries that are on neither side of any list."""

    def __call__(self, lists: TopK) -> None:
        for part in in_parts(lists):
            by_simrank = None
            if self.simrank:
                best = score_block(self.simrank, SIMRANK_CANDIDATES, part.sources)
                by_simrank = as_rows(best, len(self.signals.totals))
            self._fill(part, self.signals.candidates(part.sources, by_simrank), self.confidence)

    def answer(self, texts: list[str], lists: TopK, confidence: float) -> None:
        self._fill(lists, self.signals.candidates(lists.sources, texts=texts), confidence)

    def _fill(self, lists: TopK, pairs: Pairs, confidence: float) -> None:
        scores = self.model.scores(pairs)
        good = (scores > confidence) & ~pairs.is_barred
        good &= ~self.personal[pairs.queries] & ~self.personal[pairs.rewrites]
        rows, rewrites, scores = pairs.rows[good], pairs.rewrites[good], scores[good]
        order = np.lexsort((rewrites, -scores, rows))
        clicks, borrowed = pairs.rewrite_clicks[good][order], pairs.borrowed_clicks[good][order]
        order = order[np.maximum(clicks, borrowed) >= needed_in_lists(rows[order], clicks)]
        lists.fill(rows[order], rewrites[order], scores[order])


@dataclass(frozen=True)
class IntentEstimator(Estimator[Model]):
    """Each of its parts is worked out once, when that part is first needed."""

    confidence: float
    seed: int
    simrank: Plan | None = None
    """Without this plan, SimRank++ adds no candidates."""

    def fit(self) -> Model:
        with progress.step("Fitting on hidden clicks"):
            sampler = ClickSampler.of(self.view.keys, self.view.neighbor_keys, self.seed)
            fitted = fit(self._clicks, self._wording, self._candidates, sampler)
            return replace(fitted, qualifiers=qualifiers(self.view.texts, self._clicks.sum(axis=1)))

    def load(self, stored: str) -> Model:
        return Model.from_json(stored)

    def default_model(self) -> Model:
        return Model()

    def still_suits(self, model: Model) -> bool:
        """A log that was too small to fit on is tried again at every change."""
        change = abs(float(self._clicks.sum()) - model.clicks)
        return model.known.queries > 0 and change <= MOST_CHANGE * model.clicks

    def scorer(self) -> Rewriter:
        return self._rewriter(self.simrank.prepare() if self.simrank else None)

    def answerer(self) -> Answerer:
        return self._rewriter(None).answer

    def cautions(self) -> list[str]:
        counts = self._clicks.data
        if (once := np.count_nonzero(counts == 1) / counts.sum()) < THIN_SHARE:
            return [] if self.model.known.queries else [_TOO_SMALL]
        has_titles = (self.view.opposite.texts != "").any()
        return [_TOO_THIN.format(once) + ("" if has_titles else _ADD_TITLES)]

    def _rewriter(self, simrank: Scorer | None) -> Rewriter:
        personal = is_personal(self.view.texts).to_numpy()
        return Rewriter(self.signals, self.model, self.confidence, simrank, personal)

    def explain(self, source: int, member: int) -> PairScore:
        pair = self.signals.pair(source, member)
        score = float(self.model.scores(pair)[0])
        lack = lack_of_support(self.signals, self.model, self.confidence, pair)
        note = bar(pair, Flaw(self.flaws[member]), self.view.keys[member], lack)
        if score <= self.confidence:
            note = f"The score is not above --confidence {self.confidence:g}."
        return PairScore(score, reasons(self.model, pair, lack), note)

    @cached_property
    def flaws(self) -> Array:
        with progress.step("Checking spellings"):
            return flaws(self.view.texts, self._clicks)

    @cached_property
    def signals(self) -> Signals:
        qualified = Qualified.of(self.view.texts, self._clicks.sum(axis=1), self.model.qualifiers)
        is_target = self.flaws == Flaw.NONE
        titles = TitleWords.of(self.view.opposite.texts, self.view.texts)
        return Signals(self._clicks, self._wording, is_target, self._candidates, qualified, titles)

    @cached_property
    def _clicks(self) -> Matrix:
        return whole_clicks(self.view.weights)

    @cached_property
    def _wording(self) -> Wording:
        return Wording.of(self.view.texts, degrees(self.view.weights) > 0)

    @property
    def _candidates(self) -> int | None:
        is_fast = self.simrank.engine == "fast" if self.simrank else self.view.size > EXACT_TEXTS
        return FAST_CANDIDATES if is_fast else None


def intent_plans(view: View, simrank_plans: list[Plan], confidence: float, seed: int) -> list[Plan]:
    """Return a plan for each engine of SimRank++, which finds some of the candidates."""
    memory = prices.REWRITE_QUERY_BYTES * view.size + prices.REWRITE_EDGE_BYTES * view.links.nnz
    seconds = {"fast": prices.REWRITE_QUERY_SECONDS * view.size}
    seconds["exact"] = seconds["fast"] + prices.REWRITE_PAIR_SECONDS * view.size**2
    plans = []
    for simrank in simrank_plans:
        estimator = IntentEstimator(view, confidence, seed, simrank)
        price = simrank.memory + memory, simrank.seconds + seconds[simrank.engine]
        plans.append(Plan(simrank.engine, *price, estimator.scorer, estimator=estimator))
    return plans
