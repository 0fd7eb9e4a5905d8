"""Replay the later searches, and print how high each set-up ranked the clicked products."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import polars as pl
from scipy import stats

from benchmarks.search.set_ups import FROM_FILE, FROM_SERVICE, NONE, OWN_CLICKS, Search, SetUps
from graphsim.evaluate.metrics import ratio
from graphsim.text.words import query_key


class Outcome(NamedTuple):
    """For each distinct query, the sums over its searches."""

    reciprocal_ranks: np.ndarray
    without_hit: np.ndarray


Outcomes = dict[bool, dict[str, Outcome]]
"""An engine's outcomes, by whether every word must match, and then by the set-up."""


@dataclass(frozen=True)
class LaterSearches:
    """Each field has an entry for each distinct query."""

    texts: list[str]
    """The query as it was first typed, so that the engine has to deal with case and spacing."""
    clicked: list[list[str]]
    counts: np.ndarray
    is_seen: np.ndarray

    @classmethod
    def after(cls, past: pl.DataFrame, later: pl.DataFrame) -> Self:
        key = pl.col("query").map_elements(query_key, pl.String).alias("key")
        queries = later.group_by(key, maintain_order=True).agg(pl.col("query").first(), "sku")
        return cls(
            queries["query"].to_list(),
            queries["sku"].to_list(),
            queries["sku"].list.len().to_numpy(),
            queries["key"].is_in(past.select(key).to_series().implode()).to_numpy(),
        )

    def __str__(self) -> str:
        unseen = self.counts[~self.is_seen]
        return (
            f"{self.counts.sum():,} later searches for {len(self.counts):,} queries, of which "
            f"{unseen.sum():,} searches for {len(unseen):,} unseen queries"
        )

    def replay_all(self, set_ups: SetUps) -> Outcomes:
        outcomes: Outcomes = {True: {}, False: {}}
        for name, search in set_ups:
            for all_words, by_name in outcomes.items():
                by_name[name] = self._replay(search, all_words)
        return outcomes

    def _replay(self, search: Search, all_words: bool) -> Outcome:
        rows = []
        for text, clicked in zip(self.texts, self.clicked, strict=True):
            found = search(text, all_words)
            ranks = [found.index(product) + 1 for product in clicked if product in found]
            rows.append((sum(1 / rank for rank in ranks), 0 if found else len(clicked)))
        return Outcome(*np.array(rows).T)

    def mean(self, sums: np.ndarray, chosen: np.ndarray | slice = slice(None)) -> float:
        return float(sums[chosen].sum() / self.counts[chosen].sum())

    def gain(self, outcome: Outcome, baseline: Outcome) -> str:
        """Searches for one query rise and fall together, so the queries are the cases."""
        cases = ratio(outcome.reciprocal_ranks - baseline.reciprocal_ranks, self.counts)
        gain, margin = cases.mean(), stats.t.ppf(0.975, len(cases) - 1) * stats.sem(cases)
        return f"{gain:+.3f} [{gain - margin:.3f}, {gain + margin:.3f}]".replace("-", "−")


def print_table(later: LaterSearches, by_engine: dict[str, Outcomes], all_words: bool) -> None:
    """Print Markdown, as docs/search.md has it."""
    print(f"\n### {'Every word must match' if all_words else 'Any word may match'}\n")
    print("| Engine | Rules | MRR@10 | Seen | Unseen | No hit | Gain over none | Over own clicks |")
    print("|---" * 8 + "|")
    for engine, outcomes in by_engine.items():
        by_name = outcomes[all_words]
        for name, outcome in by_name.items():
            is_boosted = name in (FROM_FILE, FROM_SERVICE)
            cells = [
                engine if name == NONE else "",
                name,
                f"{later.mean(outcome.reciprocal_ranks):.3f}",
                f"{later.mean(outcome.reciprocal_ranks, later.is_seen):.3f}",
                f"{later.mean(outcome.reciprocal_ranks, ~later.is_seen):.3f}",
                f"{later.mean(outcome.without_hit):.1%}",
                "" if name == NONE else later.gain(outcome, by_name[NONE]),
                later.gain(outcome, by_name[OWN_CLICKS]) if is_boosted else "",
            ]
            print("|", " | ".join(cells), "|")
