"""These records hold an evaluation's estimates with their intervals, curves and sample lists."""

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
    """One figure, for each measure that has it."""

    name: str
    estimates: dict[str, Estimate]
    winner: str | None
    """Named only if it leads every other measure beyond doubt, on the same cases."""
    leads: dict[str, Estimate] = field(default_factory=dict)
    """By how much the best measure leads each other one: a paired difference."""
    section: str = "The papers' protocols"
    is_descriptive: bool = False
    """It describes all lists together, so it has no winner, and `low` and `high` equal `mean`."""

    @property
    def verdict(self) -> str:
        return self.winner or ("too close to call" if self.leads else "–")

    @property
    def narrowest_lead(self) -> Estimate | None:
        return min(self.leads.values(), key=lambda lead: lead.low, default=None)


@dataclass(frozen=True)
class CalibrationBin:
    """Pairs of about the same score: their mean score, and the share that agreed."""

    score: float
    agreed: float
    pairs: int


@dataclass(frozen=True)
class Curve:
    """A line in the report for each measure."""

    title: str
    x_label: str
    x: list[float]
    y: dict[str, list[float]]


@dataclass
class Evaluation:
    """What `evaluate` found."""

    graph: str
    kind: str
    seconds: dict[str, float] = field(default_factory=dict)
    """Per measure, the time to compute its lists once."""
    metrics: list[Metric] = field(default_factory=list)
    curves: list[Curve] = field(default_factory=list)
    samples: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    calibration: dict[str, list[CalibrationBin]] = field(default_factory=dict)
    """On clicks, for the measures whose scores lie between 0 and 1."""

    def measures_in(self, metrics: list[Metric]) -> list[str]:
        """Return the measures that have a value for any of these metrics, or a time beside them."""
        is_timed = metrics[-1] is self.metrics[-1]
        return [m for m in self.seconds if is_timed or any(m in one.estimates for one in metrics)]

    def sections(self) -> dict[str, list[Metric]]:
        titles = dict.fromkeys(metric.section for metric in self.metrics)
        return {title: [m for m in self.metrics if m.section == title] for title in titles}
