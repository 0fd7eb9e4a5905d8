"""Literature exports: how well references are matched, and which measure finds related papers."""

import csv
import itertools
import random
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.common import Inputs, command, report, throw_away_server
from graphsim.domain.kinds import Kind
from graphsim.evaluate.options import EvaluateOptions
from graphsim.evaluate.references import evaluate_hidden_references
from graphsim.evaluate.results import Evaluation
from graphsim.evaluate.specs import COMPARED_ON_HIDDEN_REFERENCES, MeasureSpec
from graphsim.graph.graph import Graph
from graphsim.ingest.literature.papers import Papers
from graphsim.ingest.literature.work import Work
from graphsim.ingest.log import Log
from graphsim.ingest.opening import scratch_folder
from graphsim.ingest.options import CitationOptions
from graphsim.ingest.reading import read_log
from graphsim.ingest.sources import open_files, open_sources
from graphsim.jobs.load.planning import plan_load
from graphsim.measures.defaults import FOR_EXPORTS

# The parameters of text-and-links were chosen on the first three.
FOR_TRIALS = "bibx/bit-pattern-savedrecs.txt", "bibx/scopus.bib", "bibx/scopus.csv"
FOR_REPORTS = "biblium/wos dataset.txt", "biblium/open alex dataset.csv"
WITH_DOIS = "bibx/bit-pattern-savedrecs.txt", "bibx/scopus.bib", "biblium/wos dataset.txt"
SEEDS = range(10)


def _read(path: Path) -> Log:
    plan = plan_load(CitationOptions())
    with scratch_folder() as scratch:
        sources = open_sources(open_files([path], plan, scratch), plan, scratch)
        return read_log([(source, 0) for source in sources], plan.log, scratch)


def _graph(edges: pl.DataFrame, texts: pl.DataFrame) -> tuple[Graph, pl.Series]:
    graph = Graph.from_edges(Kind.CITATIONS, edges.with_columns(weight=1.0))
    return graph.with_texts(texts, texts, adding=False), texts["key"]


def _export(path: Path) -> tuple[Graph, pl.Series]:
    linked = _read(path).linked
    text = pl.concat_str("title", "text", separator=" ", ignore_nulls=True)
    return _graph(linked.edges, linked.details.drop_nulls("title").select("key", text=text))


def _cora(inputs: Inputs) -> tuple[Graph, pl.Series]:
    options = {"separator": "\t", "infer_schema": False}
    names = ["target", "source"]
    edges = pl.read_csv(
        inputs.data("cora/cora.cites"), has_header=False, new_columns=names, **options
    )
    return _graph(edges, pl.read_csv(inputs.data("cora/words.tsv"), **options))


def _means(graph: Graph, titled: pl.Series, names: list[str]) -> dict[str, dict[str, float]]:
    """Return each measure's figures from `evaluate`, as means over the seeds."""
    specs, found = [MeasureSpec.parse(name, Kind.CITATIONS) for name in names], {}
    for seed in SEEDS:
        evaluation = Evaluation("benchmark", Kind.CITATIONS.value)
        evaluate_hidden_references(evaluation, graph, specs, EvaluateOptions(seed=seed), titled)
        for metric, name in itertools.product(evaluation.metrics, names):
            found.setdefault(name, {}).setdefault(metric.name, []).append(
                metric.estimates[name].mean
            )
    return {name: {k: float(np.mean(v)) for k, v in found[name].items()} for name in names}


def related_papers(inputs: Inputs) -> None:
    graphs = {name: _export(inputs.data(name)) for name in (*FOR_REPORTS, *FOR_TRIALS)}
    for name, (graph, titled) in (graphs | {"cora": _cora(inputs)}).items():
        print(f"\n{name}: {len(titled):,} records, {graph.weights.nnz:,} citations")
        for measure, means in _means(graph, titled, COMPARED_ON_HIDDEN_REFERENCES).items():
            print(
                f"  {measure:<44}", "; ".join(f"{k} {v:.3f}" for k, v in means.items()), flush=True
            )


def related_papers_trial(inputs: Inputs) -> None:
    grid = itertools.product((0, 0.3, 0.5, 0.7, 1), (0, 0.1, 0.3, 0.5))
    names = [f"text-and-links:text_weight={weight},popularity={power}" for weight, power in grid]
    means = [_means(*_export(inputs.data(file)), names) for file in FOR_TRIALS]
    for name in names:
        recalls = [one[name]["recall@10"] for one in means]
        print(
            f"{name:<48}", *(f"{recall:.3f}" for recall in recalls), f"mean {np.mean(recalls):.3f}"
        )


def reference_matching(inputs: Inputs) -> None:
    """Take the DOI off each reference that has one, and see whether it finds the same record."""
    for name in WITH_DOIS:
        library, papers, counts = _read(inputs.data(name)).library, Papers(), Counter()
        records = [papers.add_record(Work(*row)) for row in library.records.iter_rows()]
        by_doi = {paper.doi: paper for paper in records}
        for row in library.references.drop_nulls("doi").drop("record").iter_rows():
            found, _ = papers.add_reference(Work(*row)._replace(doi=None))
            counts["to a record"] += Work(*row).doi in by_doi
            counts["matched"] += found.has_record
            counts["right"] += found is by_doi.get(Work(*row).doi)
        precision, recall = (counts["right"] / counts[of] for of in ("matched", "to a record"))
        print(f"{name:<36} {dict(counts)}; precision {precision:.3f}, recall {recall:.3f}")


def _write_scopus(path: Path, records: int, references: int) -> None:
    chance = random.Random(0)
    syllables = [a + b for a in "bdfgklmnprstvz" for b in "aeiou"]
    words = ["".join(chance.choices(syllables, k=3)) for _ in range(30_000)]

    def text(length: int) -> str:
        return " ".join(words[int(len(words) * chance.random() ** 4)] for _ in range(length))

    papers = [
        (f"{chance.choice(words).title()} A.", text(9), 1990 + n % 35) for n in range(30 * records)
    ]
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["Authors", "Title", "Year", "DOI", "Abstract", "References"])
        for number, paper in enumerate(papers[:records]):
            cited = (papers[int(len(papers) * chance.random() ** 2)] for _ in range(references))
            listed = "; ".join(f"{a}, {t}, Journal, 7, pp. {len(t)}-99, ({y})" for a, t, y in cited)
            writer.writerow([*paper, f"10.5555/{number}", text(180), listed])


def large_export(inputs: Inputs) -> None:
    """20,000 records are the most that Scopus exports at once."""
    with tempfile.TemporaryDirectory() as folder, throw_away_server():
        _write_scopus(path := Path(folder, "scopus.csv"), records=20_000, references=50)
        _write_scopus(more := Path(folder, "more.csv"), records=10, references=50)
        seconds, summary, peak = command("load", "citations", path)
        report(
            f"load {summary['rows']:,} references (synthetic)",
            seconds,
            str(summary["seconds"]),
            peak,
        )
        seconds, summary, peak = command("compute", *FOR_EXPORTS.split())
        report(f"compute, {summary['engine']}", seconds, str(summary["seconds"]), peak)
        seconds, _, peak = command("load", "citations", more)
        report("load 10 more records", seconds, peak)


BENCHMARKS = related_papers, related_papers_trial, reference_matching, large_export
