"""A source is a recognised file: its rows by role, and what was assumed or left out."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from graphsim.ingest.opening.files import InputFile, Span
from graphsim.ingest.tables.table import Table
from graphsim.text.words import with_noun

_MOST_FORMER_KEYS = 20_000
FORMER_KEYS = pl.Schema(dict.fromkeys(["role", "key", "former", "rule"], pl.String))


class Rule(NamedTuple):
    """A condition on rows, with a text for them. It applies only to files that have its columns."""

    text: str
    rows: pl.Expr

    def applies_to(self, block: pl.DataFrame) -> bool:
        return set(self.rows.meta.root_names()) <= set(block.columns)


class Tally:
    """The rows that one pass over a file left out, remarked on or gave another key."""

    def __init__(self, wanted: pl.Expr | None = None) -> None:
        """`wanted` picks the rows that count, where only a part of the file is read."""
        self._wanted = wanted
        self.left_out: Counter[str] = Counter()
        """The number of valid rows that are not edges, by reason."""
        self.former_keys = FORMER_KEYS.to_frame()
        """Some keys that a rule changed. A stored graph may have them unchanged."""
        self._remarks: Counter[str] = Counter()
        self._examples: dict[str, str] = {}

    def wanted(self, block: pl.DataFrame) -> pl.DataFrame:
        return block if self._wanted is None else block.filter(self._wanted)

    def without(self, block: pl.DataFrame, rule: Rule, even_if_bad: bool = False) -> pl.DataFrame:
        if not rule.applies_to(block):
            return block
        kept = block.remove(rule.rows if even_if_bad else rule.rows & pl.col("problem").is_null())
        self.left_out += Counter({rule.text: len(self.wanted(block)) - len(self.wanted(kept))})
        return kept

    def remark(self, block: pl.DataFrame, rule: Rule) -> None:
        """Count a rule's rows. Its text may hold {rows}, and {example} from its first column."""
        if rule.applies_to(block):
            column = rule.rows.meta.root_names()[0]
            found = self.wanted(block).select(pl.col(column).filter(rule.rows)).to_series()
            if len(found):
                self._remarks[rule.text] += len(found)
                self._examples.setdefault(rule.text, str(found[0]).strip()[:60])

    def rekeyed(self, block: pl.DataFrame, role: str, key: pl.Expr, rule: str) -> pl.DataFrame:
        if len(self.former_keys) < _MOST_FORMER_KEYS:
            pairs = block.select(role=pl.lit(role), key=key, former=role, rule=pl.lit(rule))
            pairs = pairs.with_columns(
                pl.col("key", "former").str.normalize("NFC").str.strip_chars()
            )
            changed = pairs.filter(pl.col("key") != pl.col("former"))
            known = pl.concat([self.former_keys, changed]).unique(maintain_order=True)
            self.former_keys = known[:_MOST_FORMER_KEYS]
        return block.with_columns(key.alias(role))

    def remarks(self) -> list[str]:
        return [
            text.format(rows=with_noun(count, "row"), example=repr(self._examples[text]))
            for text, count in self._remarks.items()
        ]


class Source:
    """A file whose layout is known. This base class has no rows, and stands for an empty file."""

    def __init__(self, file: InputFile, table: Table, reading: object = None) -> None:
        self.name, self.table, self.format = file.name, table, table.description
        self.file, self._reading = file, reading
        self.digest = self._hashed(file.digest)
        """A hash of the content and how it is read. Loads store it, so it must not change."""
        self.mapping: dict[str, str] = {}
        self.unread: list[str] = []
        self.assumed = table.encoding.notes()
        self.holds_ratings = False
        self.was_misread = False
        """Whether version 1 of the reader (`catalog.READER`) read this file in another way."""
        self.had_rank_as_weight = False
        """Whether versions 2 and 3 took a rank or an id in this file for the weight."""
        self.was_misread_before_5 = False
        """Whether the versions before 5 made a wrong graph of this file."""
        self.header: list[str] | None = None
        self.events = file.inherited.events
        self.spans: list[Span] | None = None
        self.lines: list[tuple[int, int]] | None = None
        """Where only parts of the file are read, these two hold their bytes and their lines."""
        self.tally = Tally()

    def _hashed(self, content: str) -> str:
        return hashlib.sha256(f"{content} {self._reading}".encode()).hexdigest()

    def digest_with(self, content: str) -> str:
        """Return the digest that other content would have, if it were read the same way."""
        return self._hashed(content) + self.digest.removeprefix(self._hashed(self.file.digest))

    def blocks(self, repeat: int) -> Iterator[pl.DataFrame]:
        """Yield blocks with `line`, `raw`, `problem` and a text column for each role.

        `repeat` is how often this content was loaded before.
        """
        # The other lines are parsed too, so that a part means what it does in the whole file.
        parts = [pl.col("line").is_between(first, last) for first, last in self.lines or ()]
        self.tally = Tally(pl.any_horizontal(parts) if parts else None)
        return map(self.tally.wanted, self._blocks(repeat))

    def _blocks(self, repeat: int) -> Iterator[pl.DataFrame]:
        return iter(())

    def was_misread_by(self, reader: int) -> bool:
        """Return whether that version of the reader misread the file, by the rows read so far."""
        if (reader in (2, 3) and self.had_rank_as_weight) or (
            reader < 5 and self.was_misread_before_5
        ):
            return True
        return (reader < 2 and self.was_misread) or (reader < 3 and self.table.was_misread)


def trimmed(column: str) -> pl.Expr:
    return pl.col(column).fill_null("").str.strip_chars()
