"""A measure is declared as a frozen dataclass with a shape, parameters and plans."""

from __future__ import annotations

import inspect
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

from graphsim import engines
from graphsim.arguments.parameters import Parameters, check
from graphsim.domain.kinds import Direction, Engine, Kind, KindName
from graphsim.domain.shape import SIMILARITY, Shape
from graphsim.errors import UsageError

if TYPE_CHECKING:
    from graphsim.engines.estimator import Estimator
    from graphsim.engines.plan import Plan
    from graphsim.graph.graph import Graph, View
    from graphsim.graph.matrices import Matrix

REGISTRY: dict[str, type[Measure]] = {}
DIRECTED = frozenset({Kind.CITATIONS})


class Measure(Parameters):
    """A measure scores pairs of nodes. A subclass that sets `name` is registered under it."""

    headings = ("The measure's parameters",)

    name: ClassVar[str]
    source: ClassVar[str]
    kinds: ClassVar[frozenset[Kind]] = frozenset(Kind)
    directions: ClassVar[tuple[Direction, ...]] = ("both", "in", "out")
    """The directions it can take on citations, the default first."""
    shape: ClassVar[Shape] = SIMILARITY
    usual_top_k: ClassVar[int] = 10
    uses_rates: ClassVar[bool] = False
    uses_titles: ClassVar[bool] = False
    counts_people: ClassVar[bool] = False
    """Where a log says who clicked, each person counts once for a query."""
    scores_unlinked: ClassVar[bool] = False
    """A node without edges gets a list too, by its text."""
    needs_shared_neighbor: ClassVar[bool] = False
    screens_personal_text: ClassVar[bool] = False
    """Its scorer leaves out queries with personal details, so its lists need no such filter."""
    rules_version: ClassVar[int] = 1
    """Raise this when a release changes what may be listed, so that older lists are refreshed."""
    local: ClassVar[bool] = False
    """A node's list depends only on the edges of nodes at most two links away."""
    is_baseline: ClassVar[bool] = False
    """It is offered for comparison, and listed apart."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "name" in vars(cls):
            REGISTRY[cls.name] = cls

    @classmethod
    def summary(cls) -> str:
        return cls.definition().partition("\n")[0]

    @classmethod
    def definition(cls) -> str:
        """Return the docstring up to its example."""
        return re.split(r"\n\n(?:>>>|Parameters:)", inspect.cleandoc(cls.__doc__ or ""))[0]

    def plans(self, view: View) -> list[Plan]:
        """Return the ways to compute it, the exact one first."""
        raise NotImplementedError

    def for_lists_of(self, length: int) -> Self:
        """Fill in the parameters whose defaults depend on the length of the lists."""
        return self

    def walk_steps(self, view: View) -> Matrix | None:
        """Return the steps of its random walk, if its scores fade with distance along them."""
        return None

    def index_key(self) -> tuple[object, ...]:
        """Measures with the same key share one index for typed text."""
        return (self,)

    def answer_settings(self) -> dict[str, Any]:
        """Return what that index needs to know of this measure, with each text."""
        return {}

    def orientation(
        self, kind: Kind, side: str | None = None, direction: Direction | None = None
    ) -> tuple[str, Direction]:
        """Return the side and direction in force on a kind of graph."""
        if kind not in self.kinds:
            usable = ", ".join(
                name
                for name, other in REGISTRY.items()
                if kind in other.kinds and not other.is_baseline
            )
            raise UsageError(
                f"{self.name} has no meaning on {kind} graphs, only on "
                f"{' and '.join(sorted(self.kinds))}. These do: {usable}."
            )
        sides = (self.shape.source,) if self.shape.source else kind.sides
        if side is not None and side not in sides:
            raise UsageError(
                f"--side {side!r} does not apply to {self.name} on {kind}. "
                f"Choose from: {', '.join(dict.fromkeys(sides))}."
            )
        directions = self.directions if kind in DIRECTED else ("both",)
        if direction is not None and direction not in directions:
            advice = "Use --side." if kind.two_sided else f"Choose from: {', '.join(directions)}."
            raise UsageError(
                f"--direction {direction} does not apply to {self.name} on {kind}. {advice}"
            )
        return side or self.shape.source or kind.default_side, direction or directions[0]

    def view(
        self, graph: Graph, side: str | None = None, direction: Direction | None = None
    ) -> View:
        from graphsim.graph.graph import View

        side, direction = self.orientation(graph.kind, side, direction)
        if self.shape.answers_unseen_text:  # a typed text has no title, so no query's counts
            graph = graph.without_source_titles()
        return View(graph, side != graph.kind.sides[0], direction, bool(self.shape.target))

    def plan(self, view: View, engine: Engine = "auto", share: float = 1.0) -> Plan:
        """Return the plan to run for a share of the nodes, or raise a TooLargeError."""
        check("engine", engine, Engine)
        reads_text_alone = self.uses_titles and not self.shape.answers_unseen_text
        if not (view.weights.nnz or (reads_text_alone and view.size)):
            return engines.plan.NOTHING
        edges = view.graph.weights.nnz
        return engines.plan.choose(self.plans(view), engine, self.name, edges, share)

    def top_k(
        self,
        matrix: Any,
        k: int = 10,
        *,
        kind: str | None = None,
        side: str | None = None,
        direction: Direction | None = None,
        engine: Engine = "auto",
        texts: Sequence[str] | None = None,
    ) -> Matrix:
        """Run on a SciPy matrix, with no database; row i of the result holds node i's best k.

        Rows are sources and columns targets: queries by results (the default kind, "clicks"),
        users by items, or citing by cited papers. `texts` has one per compared node, for
        measures that read text.

        >>> from graphsim.measures import SimRank
        >>> SimRank(decay=0.8).top_k([[1, 0], [1, 0], [0, 1]]).toarray().tolist()
        [[0.0, 0.8, 0.0], [0.8, 0.0, 0.0], [0.0, 0.0, 0.0]]
        """
        from graphsim.graph.graph import Graph

        check("k", k, int, at_least=1)
        usual = next(candidate for candidate in Kind if candidate in self.kinds)
        chosen = check("kind", kind or usual, KindName)
        view = self.view(Graph.from_matrix(Kind(chosen), matrix), side, direction)
        if texts is not None:
            view = view.with_texts(texts)
        plan = self.for_lists_of(k).plan(view, engine)
        lists = engines.plan.all_lists(plan, view.size, k, None, view.candidates)
        return lists.matrix(view.size, view.members.size)


class FittedMeasure(Measure):
    """A measure that fits a model on the graph. A result stores the model for its refreshes."""

    def estimator(self, view: View) -> Estimator[Any]:
        raise NotImplementedError

    def plans(self, view: View) -> list[Plan]:
        """Override this to state the plan's memory and time, or to offer a second engine."""
        estimator = self.estimator(view)
        return [engines.plan.Plan("exact", 0, 0, estimator.scorer, estimator=estimator)]
