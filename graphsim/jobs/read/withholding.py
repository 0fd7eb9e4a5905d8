"""Keep personal text out of answers, also where an earlier release stored it in a list."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

import polars as pl

from graphsim.domain.decisions import Decisions
from graphsim.domain.shape import Shape
from graphsim.store.catalog import ResultRecord
from graphsim.store.database import Database
from graphsim.store.decisions import decisions_for
from graphsim.summaries import CypherResult, Explanation
from graphsim.text.personal import is_personal

log = logging.getLogger(__name__)


class Withholding:
    """It leaves out a result's pairs that have a personal query on either side, unless pinned."""

    def __init__(self, database: Database, result: ResultRecord) -> None:
        self._database, self._result, self._pairs = database, result, 0

    def from_lists(self, tables: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        """Filter tables of whole lists, and close the gaps in their ranks."""
        for table in tables:
            if withheld := self._rows_to_withhold(table):
                kept = table.remove(pl.int_range(pl.len()).is_in(withheld))
                yield kept.with_columns(rank=pl.int_range(1, pl.len() + 1).over("source"))
            else:
                yield table

    def from_answer(self, answer: CypherResult, asked: str) -> CypherResult:
        """Filter a shipped query's rows.

        Each has a member of the list of the key `asked`, or else a query and its rewrites.
        """
        if "rewrites" not in answer.columns:
            member = "rewrite" if "rewrite" in answer.columns else "result"
            withheld = self._pairs_to_withhold([(asked, row[member]) for row in answer.rows])
            rows = [row for row in answer.rows if (asked, row[member]) not in withheld]
            return replace(answer, rows=rows)
        withheld = self._pairs_to_withhold(
            [(row["query"], rewrite) for row in answer.rows for rewrite in row["rewrites"]]
        )
        queries = pl.Series([row["query"] for row in answer.rows], dtype=pl.String)
        rows = []
        for row, personal in zip(answer.rows, is_personal(queries), strict=True):
            rewrites = [key for key in row["rewrites"] if (row["query"], key) not in withheld]
            if rewrites or not personal:
                rows.append(row | {"rewrites": rewrites})
        return replace(answer, rows=rows)

    def warn(self) -> None:
        if self._pairs:
            log.warning(
                "Pairs left out, since a query has personal details: %s. Plain Cypher still reads "
                "them, until you compute %s again",
                f"{self._pairs:,}",
                self._result.name,
            )

    @cached_property
    def _decisions(self) -> Decisions:
        return decisions_for(self._database, self._result)

    def _pairs_to_withhold(self, pairs: list[tuple[str, str]]) -> set[tuple[str, str]]:
        table = pl.DataFrame(pairs, {"source": pl.String, "target": pl.String}, orient="row")
        return {pairs[at] for at in self._rows_to_withhold(table)}

    def _rows_to_withhold(self, table: pl.DataFrame) -> list[int]:
        sources, targets = table["source"], table["target"]
        ends = self._result.shape.query_ends
        suspects = sorted({at for end in ends for at in is_personal(table[end]).arg_true()})
        rows = [at for at in suspects if targets[at] not in self._decisions.pins(sources[at])]
        self._pairs += len(rows)
        return rows


def with_personal_note(found: Explanation, shape: Shape) -> Explanation:
    """Say that a query is personal, in place of guesses at why the pair is not stored."""
    pair = pl.Series([getattr(found, end) for end in shape.query_ends], dtype=pl.String)
    if not len(personal := pair.filter(is_personal(pair))):
        return found
    note = (
        f"{personal[0]!r} is on neither side of a list, unless pinned: it looks like an e-mail "
        "address, a phone or card number or a street address."
    )
    if found.stored_rank:
        note += " An earlier release stored this pair; compute the result again to remove it."
    others = [other for other in found.notes if not other.startswith("It is not stored")]
    return replace(found, notes=[note, *others])
