"""All parts of the client share this connection and these helpers for arguments."""

from __future__ import annotations

import inspect
import threading
from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, Self, TypeVar

from graphsim import measures
from graphsim.arguments.parameters import (
    FilePath,
    Parameters,
    check,
    check_name,
    fields_of,
    with_parameters,
)
from graphsim.measures import Measure

if TYPE_CHECKING:
    from graphsim.jobs.compute.cache import Cache
    from graphsim.jobs.suggest.job import Suggester
    from graphsim.store.database import Database

Method = TypeVar("Method", bound=Callable[..., Any])


class Connected:
    def __init__(
        self, graph: str, env_file: FilePath | None, settings: dict[str, str | None]
    ) -> None:
        self.graph = check_name("--graph", graph)
        self._env_file, self._settings = env_file, settings
        self._open: Database | None = None
        self._cache: Cache | None = None
        self._indexes: Suggester | None = None
        self._opening = threading.RLock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connection, and free what the client keeps in memory. Neo4j keeps running."""
        if self._open:
            self._open.close()
        self._open = self._cache = self._indexes = None

    def _database(self) -> Database:
        from graphsim.jobs.connection import open_database

        with self._opening:
            self._open = self._open or open_database(self._env_file, **self._settings)
            return self._open

    def _suggester(self) -> Suggester:
        from graphsim.jobs.suggest.job import Suggester

        with self._opening:
            self._indexes = self._indexes or Suggester(self._database(), self.graph)
            return self._indexes


def takes(*declarations: type[Parameters], and_more: bool = False) -> Callable[[Method], Method]:
    """List a method's **keywords in its signature and docstring. Editors read keywords.py."""

    def decorate(method: Method) -> Method:
        signature = inspect.signature(method)
        *own, others = signature.parameters.values()
        own += [
            inspect.Parameter(one.name, inspect.Parameter.KEYWORD_ONLY, default=one.default)
            for one in fields_of(*declarations)
        ]
        spelt_out = signature.replace(parameters=[*own, others] if and_more else own)
        method.__signature__ = spelt_out  # type: ignore[attr-defined]
        method.__doc__ = with_parameters(method.__doc__, *declarations)
        return method

    return decorate


def count(name: str, value: int) -> int:
    return int(check(name, value, int, at_least=1, below=2**31))


def several(keys: str | Iterable[str]) -> list[str]:
    return [keys] if isinstance(keys, str) else [str(key) for key in keys]


def measure_with(measure: str | Measure, parameters: dict[str, Any]) -> Measure:
    """Make a measure from its name, or copy a measure object, with these parameters."""
    if isinstance(measure, str):
        return measures.create(measure, **parameters)
    return measure.of(asdict(measure) | parameters, measure.name)
