"""An evaluation's outcome: estimates with intervals, curves and sample lists."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Estimate:
    """A mean over queries, papers, users or trials, with its 95% confidence interval."""

    mean: float
    low: float
    high: float
    count: int

    def __str__(self) -> str:
        return f"{self.mean:.3f} [{self.low:.3f}, {self.high:.3f}]"


@dataclass(frozen=True)
class Metric:
    name: str
    estimates: dict[str, Estimate]
    winner: str | None
    """Named only if its interval lies above every other."""


@dataclass(frozen=True)
class Curve:
    title: str
    x_label: str
    x: list[float]
    y: dict[str, list[float]]


@dataclass
class Evaluation:
    graph: str
    kind: str
    seconds: dict[str, float] = field(default_factory=dict)
    """Per measure, the time to compute its lists once."""
    metrics: list[Metric] = field(default_factory=list)
    curves: list[Curve] = field(default_factory=list)
    samples: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
