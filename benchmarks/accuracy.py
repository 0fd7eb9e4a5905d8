"""How close the fast engines come to exact scores."""

from dataclasses import dataclass

import numpy as np

from benchmarks import judge
from benchmarks.common import Inputs
from benchmarks.scoring import lists
from graphsim import measures
from graphsim.engines.plan import all_lists
from graphsim.graph.graph import Graph, View
from graphsim.graph.matrices import Array, Matrix
from graphsim.runtime import machine

SOURCES = 1500
JUDGED_SOURCES = 200
JUDGE_TRIALS = 600_000_000
TIE = 1e-6
LEAST_SCORE = 1e-3


@dataclass(frozen=True)
class Accuracy:
    precision: float
    mean_error: float

    def __str__(self) -> str:
        return f"precision@10 {self.precision:.3f}, mean error {self.mean_error:.4f}"


def accuracy(exact: Array, sources: Array, found: Matrix) -> Accuracy:
    """Of a sparse matrix of lists, against the sources' dense exact rows.

    A returned node is right when its exact score is at least the tenth best (less 1e-6), over
    the true entries above 1e-3.
    """
    right, wanted, errors = 0, 0, []
    for row, source in zip(exact, sources, strict=True):
        best, listed = np.sort(np.delete(row, source))[-10:], found[[source]]
        true = row[listed.indices]
        right += np.count_nonzero((true >= best[0] - TIE) & (true > LEAST_SCORE))
        wanted += np.count_nonzero(best > LEAST_SCORE)
        errors.extend(np.abs(listed.data - true))
    return Accuracy(right / wanted, float(np.mean(errors)))


def sampled(size: int, count: int) -> Array:
    return np.sort(np.random.default_rng(0).choice(size, count, replace=False))


def judged_rows(graph: Graph, trials: int = JUDGE_TRIALS) -> tuple[Array, judge.Verdict]:
    """Some queries, and their SimRank scores by the judge."""
    sources = sampled(graph.weights.shape[0], JUDGED_SOURCES)
    verdict = judge.simrank_rows(graph.weights.sign(), sources, trials, machine.threads())
    print(f"The judge, for {len(sources)} queries: {verdict}", flush=True)
    return sources, verdict


def check_judge(inputs: Inputs) -> None:
    """The judge of `fast-simrank` against the definition, where all pairs fit in memory."""
    graph = inputs.clicks("tiny")
    sources, verdict = judged_rows(graph, JUDGE_TRIALS // 10)
    literal = judge.literal_simrank(graph.weights.sign())[sources]
    print(f"Largest difference on tiny (synthetic): {np.abs(verdict.scores - literal).max():.1e}")

    leading = np.argsort(-literal)[:, :20]
    true_gaps, judged_gaps = (
        np.abs(np.diff(np.take_along_axis(rows, leading, axis=1)))
        for rows in (literal, verdict.scores)
    )
    ties = true_gaps < 1e-9
    print(f"Exact ties in the top 20: {ties.sum():,}, broken: {(judged_gaps[ties] > TIE).sum():,}")

    fast = lists(measures.SimRank(), graph, "fast")
    print(f"The fast engine by the definition: {accuracy(literal, sources, fast)}")
    print(f"The fast engine by the judge:      {accuracy(verdict.scores, sources, fast)}")


def fast_accuracy(inputs: Inputs) -> None:
    """Each fast engine against its exact one, as the table in docs/performance.md."""
    graphs = {"`small`": inputs.clicks("small"), "Cora": inputs.cora()}
    graphs["wiki-vote"] = inputs.wiki_vote()
    print("| Measure | Fast engine | Graph | Precision@10 | Mean score error |")
    print("|---|---|---|---|---|")
    for name, engine, label in (
        ("simrank++", "Walk", "`small`"),
        ("evidence-simrank", "Walk", "`small`"),
        ("simrank", "Walk", "`small`"),
        ("simrank", "Walk", "Cora"),
        ("simrank", "Walk", "wiki-vote"),
        ("diffusion", "Push", "Cora"),
        ("diffusion", "Push", "wiki-vote"),
        ("rooted-pagerank", "Push", "Cora"),
        ("rooted-pagerank", "Push", "wiki-vote"),
        ("matchsim", "Pruned rows", "Cora"),
        ("extended-simrank", "Pruned rows", "Cora"),
    ):
        found = _against_exact(measures.create(name), View(graphs[label]))
        figures = f"{found.precision:.3f} | {found.mean_error:.4f}"
        print(f"| `{name}` | {engine} | {label} | {figures} |", flush=True)
    print(f"\nEach row is over {SOURCES:,} sampled sources.")


def _against_exact(measure: measures.Measure, view: View) -> Accuracy:
    sources = sampled(view.size, SOURCES)
    exact, fast = (
        all_lists(measure.plan(view, engine), view.size, k, sources).matrix(view.size)
        for engine, k in (("exact", view.size), ("fast", 10))
    )
    return accuracy(exact[sources].toarray(), sources, fast)


BENCHMARKS = fast_accuracy, check_judge
