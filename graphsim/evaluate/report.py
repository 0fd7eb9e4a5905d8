"""This module renders an evaluation as one HTML page that needs no other file."""

import math
from pathlib import Path

import jinja2

from graphsim.evaluate.results import Curve, Evaluation

# Okabe and Ito's palette, which stays distinct with colour blindness.
_COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("none", "7 4", "2 3")


def _axis_top(curve: Curve) -> float:
    highest = max(value for values in curve.y.values() for value in values)
    step = 0.25 if highest > 0.6 else 0.2 if highest > 0.2 else 0.04
    return max(math.ceil(highest / step - 1e-9), 1) * step


def render(evaluation: Evaluation) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    template = environment.from_string(Path(__file__).with_name("report.html").read_text("utf-8"))
    styles = {
        label: {"color": _COLORS[at % len(_COLORS)], "dash": _DASHES[at % len(_DASHES)]}
        for at, label in enumerate(evaluation.seconds)
    }
    curves = [curve for curve in evaluation.curves if len(curve.x) > 1]
    return template.render(evaluation=evaluation, curves=curves, styles=styles, axis_top=_axis_top)
