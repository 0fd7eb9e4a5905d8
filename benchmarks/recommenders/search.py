"""A search for a peer's parameters, one at a time."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Settings = dict[str, Any]


@dataclass(frozen=True)
class Grid:
    values: dict[str, tuple[Any, ...]]
    start: Settings
    size: str | None = None
    """A parameter that makes fits slow. It is raised only after the others are settled."""

    def at_an_edge(self, settings: Settings) -> list[str]:
        """A choice between two ways has no edge."""
        return [
            name
            for name, values in self.values.items()
            if len(values) > 2 and settings[name] in (values[0], values[-1])
        ]


class Search:
    def __init__(self, grid: Grid, quality: Callable[[Settings], float]) -> None:
        self._grid, self._quality = grid, quality
        self._known: dict[tuple[Any, ...], float] = {}

    @property
    def fits(self) -> int:
        return len(self._known)

    def best(self) -> Settings:
        """Go through the parameters again and again, until none of them moves."""
        best, before, size = self._grid.start, None, self._grid.size
        while best != before:
            before = best
            for name in self._grid.values:
                if name != size:
                    best = self._climb(self._climb(best, name, 1), name, -1)
        return self._climb(best, size, 1) if size else best

    def _climb(self, best: Settings, name: str, step: int) -> Settings:
        """Move along one parameter's values for as long as that helps."""
        values = self._grid.values[name]
        while 0 <= (at := values.index(best[name]) + step) < len(values):
            tried = best | {name: values[at]}
            if self._judged(best) >= self._judged(tried):
                break
            best = tried
        return best

    def _judged(self, settings: Settings) -> float:
        key = tuple(settings.values())
        if key not in self._known:
            self._known[key] = self._quality(settings)
            print(f"  tried {settings}: {self._known[key]:.4f}", file=sys.stderr)
        return self._known[key]
