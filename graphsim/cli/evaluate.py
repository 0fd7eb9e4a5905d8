"""The `measures` and `evaluate` commands help to choose a measure."""

from dataclasses import asdict, fields
from pathlib import Path
from typing import Annotated, Any

import typer

from graphsim.cli.options import Format, with_flags
from graphsim.cli.printing import Row, print_json, print_rows, readable
from graphsim.client import Client
from graphsim.evaluate.options import EvaluateOptions
from graphsim.evaluate.results import Evaluation, Metric
from graphsim.measures.base import REGISTRY
from graphsim.measures.defaults import DEFAULTS


def measures(format: Format = "table") -> None:
    """List the measures and the kinds of graph that each runs on."""
    rows = [
        {
            "name": name,
            "kinds": sorted(measure.kinds),
            "default_for": [kind for kind, default in DEFAULTS.items() if default.name == name],
            "summary": measure.summary(),
            "parameters": {field.name: field.default for field in fields(measure)},
            "source": measure.source,
            "baseline": measure.is_baseline,
        }
        for name, measure in sorted(REGISTRY.items())
    ]
    if format != "table":
        print_rows(rows, format)
        return
    shown = [row for row in rows if not row["baseline"]]
    print_rows(shown, format, ("name", "kinds", "default_for", "summary"))
    baselines = [row["name"] for row in rows if row["baseline"]]
    print(f"\nBaselines, for comparison: {readable(baselines)}")


@with_flags(EvaluateOptions)
def evaluate(
    client: Client,
    measure: Annotated[
        list[str] | None, typer.Option(help="NAME or NAME:decay=0.6,direction=in; may be repeated.")
    ] = None,
    report: Annotated[Path | None, typer.Option(help="Also write one HTML page.")] = None,
    format: Format = "table",
    **options: Any,
) -> None:
    """Compare measures on your own graph.

    It uses held-out data and the papers' protocols, and changes nothing. On items, a measure
    also takes recent=true and min_rating=3, to try those options of recommend.
    """
    found = client.evaluate(*measure or (), report=report, **options)
    if format == "json":
        print_json(found)
    elif format == "csv":
        rows = [
            {"measure": name, "metric": metric.name, **asdict(estimate)}
            | {"winner": name == metric.winner, "seconds": found.seconds[name]}
            for metric in found.metrics
            for name, estimate in metric.estimates.items()
        ]
        print_rows(rows, format)
    else:
        _print_evaluation(found)


def _cell(metric: Metric, measure: str) -> str:
    estimate = metric.estimates.get(measure)
    if estimate is None:
        return "–"
    return f"{estimate.mean:.3f}" if metric.is_descriptive else str(estimate)


def _print_evaluation(found: Evaluation) -> None:
    for title, metrics in found.sections().items():
        timed = metrics[-1] is found.metrics[-1]
        rows: list[Row] = [
            {"measure": name}
            | {metric.name: _cell(metric, name) for metric in metrics}
            | {"seconds": found.seconds[name] if timed else None}
            for name in found.measures_in(metrics)
        ]
        winners = {metric.name: metric.verdict for metric in metrics}
        leads = {metric.name: metric.narrowest_lead or "–" for metric in metrics}
        for label, cells in (("winner", winners), ("narrowest lead", leads)):
            rows.append({"measure": label, **cells, "seconds": None})
        print(title)
        print_rows(rows, "table")
        print()
    print("Means with 95% confidence intervals; winners by paired differences.")
    for note in found.notes:
        print(note)
