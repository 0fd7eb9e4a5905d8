"""A rule is one query's list, in the form of a search engine. This is what the forms share."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import IO, NamedTuple

import polars as pl

from graphsim.export.writers import Tables

_LINE_BREAKS = r"[\r\n\x0b\x0c\x85\u2028\u2029]+"


class Rule(NamedTuple):
    query: str
    members: list[str]
    scores: list[float]

    @property
    def id(self) -> str:
        """A query's rule has the same id in every export."""
        return hashlib.sha256(self.query.encode()).hexdigest()[:20]


@dataclass
class RuleFormat:
    left_out: Counter[str] = field(default_factory=Counter, init=False)
    """The number of pairs that were left out, by the reason."""
    pairs: int = field(default=0, init=False)

    def loadable(self, tables: Tables) -> Iterator[Rule]:
        """Yield the rules, without the pairs that the engine cannot load."""
        for query, members, scores in self._lists(tables):
            of_query = self.flaw_of_query(query)
            flaws = [of_query or self.flaw_of_member(member) for member in members]
            self.left_out.update(filter(None, flaws))
            if kept := [at for at, flaw in enumerate(flaws) if not flaw]:
                self.pairs += len(kept)
                yield Rule(query, [members[at] for at in kept], [scores[at] for at in kept])

    def _lists(self, tables: Tables) -> Iterator[tuple[str, list[str], list[float]]]:
        for table in map(self.tidied, tables):
            lists = table.group_by("source", maintain_order=True).agg("target", "score")
            yield from lists.iter_rows()

    def tidied(self, table: pl.DataFrame) -> pl.DataFrame:
        """Line breaks in keys become spaces, since a rule takes one line."""
        return table.with_columns(pl.col("source", "target").str.replace_all(_LINE_BREAKS, " "))

    def flaw_of_query(self, query: str) -> str | None:
        raise NotImplementedError

    def flaw_of_member(self, member: str) -> str | None:
        return self.flaw_of_query(member)

    def write(self, rules: Iterable[Rule], file: IO[bytes]) -> None:
        raise NotImplementedError
