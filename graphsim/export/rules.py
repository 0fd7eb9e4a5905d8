"""Write rewrites as the rules of a search engine, without those that the engine cannot load."""

import hashlib
import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import IO, NamedTuple

import polars as pl

from graphsim.export.writers import Tables

QUERY_START, QUERY_END = "_start_", "_end_"
_LINE_BREAKS = r"[\r\n\x0b\x0c\x85\u2028\u2029]+"


class Rule(NamedTuple):
    query: str
    rewrites: list[str]
    scores: list[float]


@dataclass
class RuleFormat:
    left_out: Counter[str] = field(default_factory=Counter, init=False)
    """The number of pairs that were left out, by the reason."""
    pairs: int = field(default=0, init=False)

    def loadable(self, tables: Tables) -> Iterator[Rule]:
        for query, rewrites, scores in _lists(tables):
            of_query = self.flaw_of_query(query)
            flaws = [of_query or self.flaw_of_rewrite(rewrite) for rewrite in rewrites]
            self.left_out.update(filter(None, flaws))
            if kept := [at for at, flaw in enumerate(flaws) if not flaw]:
                self.pairs += len(kept)
                yield Rule(query, [rewrites[at] for at in kept], [scores[at] for at in kept])

    def flaw_of_query(self, query: str) -> str | None:
        raise NotImplementedError

    def flaw_of_rewrite(self, rewrite: str) -> str | None:
        return self.flaw_of_query(rewrite)

    def write(self, rules: Iterable[Rule], file: IO[bytes]) -> None:
        raise NotImplementedError


def _lists(tables: Tables) -> Iterator[tuple[str, list[str], list[float]]]:
    """Yield whole lists. Line breaks in keys become spaces, since a rule takes one line."""
    for table in tables:
        flat = table.with_columns(pl.col("source", "target").str.replace_all(_LINE_BREAKS, " "))
        yield from flat.group_by("source", maintain_order=True).agg("target", "score").iter_rows()


@dataclass
class Solr(RuleFormat):
    """Lucene rejects a whole file over one term that its analyzer removes, or leaves a hole in."""

    stop_words: frozenset[str] = frozenset()
    whole_queries: bool = False

    def flaw_of_query(self, query: str) -> str | None:
        categories = set(map(unicodedata.category, query))
        if not any(category == "Nd" or category.startswith("L") for category in categories):
            return "no letter or digit"
        if self.stop_words and self.stop_words.intersection(_tokens(query)):
            return "a stop word"
        return None

    def write(self, rules: Iterable[Rule], file: IO[bytes]) -> None:
        for rule in rules:
            file.write(f"{self.line(rule)}\n".encode())

    def line(self, rule: Rule) -> str:
        left = f"{QUERY_START} {rule.query} {QUERY_END}" if self.whole_queries else rule.query
        # The left side is replaced by the right, so the right must name the query too.
        return f"{_solr(left)} => {', '.join(map(_solr, [rule.query, *rule.rewrites]))}"


def _tokens(text: str) -> list[str]:
    """Return all that a tokenizer may find. It may split at an apostrophe, or at 相 and ½."""

    def stands_alone(character: str) -> bool:
        is_wide = unicodedata.east_asian_width(character) == "W"
        return is_wide or unicodedata.category(character) == "No"

    spaced = "".join(f" {one} " if stands_alone(one) else one for one in text)
    both = f"{text} {spaced}".lower()
    return re.findall(r"[^\W_]+", both) + re.findall(r"[^\W_]+['’][^\W_]+", both)


def _solr(text: str) -> str:
    return re.sub(r"\\|,|=(?=>)|^#", r"\\\g<0>", text)


class Elasticsearch(Solr):
    """It writes the body of PUT _synonyms/NAME. A query's rule has the same id in every export."""

    def write(self, rules: Iterable[Rule], file: IO[bytes]) -> None:
        file.write(b'{"synonyms_set": [')
        for at, rule in enumerate(rules):
            id = hashlib.sha256(rule.query.encode()).hexdigest()[:20]
            entry = json.dumps({"id": id, "synonyms": self.line(rule)}, ensure_ascii=False)
            file.write(f"{',' if at else ''}\n  {entry}".encode())
        file.write(b"\n]}\n")


@dataclass
class Querqy(RuleFormat):
    """Querqy has escapes for a few characters only."""

    weight: float = 1.0

    def flaw_of_query(self, query: str) -> str | None:
        if re.search(r"\\(#|$)", query):
            return "a backslash at the end or before a #"
        return _querqy_flaw(query)

    def flaw_of_rewrite(self, rewrite: str) -> str | None:
        if re.search(r"\$\d", rewrite):
            return "a $ before a digit, which is a placeholder"
        if rewrite.rstrip().endswith("=>"):
            return "a => at the end, which starts a rule"
        return _querqy_flaw(rewrite)

    def write(self, rules: Iterable[Rule], file: IO[bytes]) -> None:
        for query, rewrites, scores in rules:
            file.write(f'"{_querqy(query)}" =>\n'.encode())
            for rewrite, score in zip(rewrites, scores, strict=True):
                weight = max(self.weight * score, 1e-6)
                file.write(f"  SYNONYM({weight:.6f}): {_querqy(rewrite)}\n".encode())
            file.write(b"\n")


def _querqy_flaw(text: str) -> str | None:
    if ":" in text:
        return "a colon, which names a field"
    return None if re.search(r"[^\s\x00-\x1f]", text) else "no visible character"


def _querqy(text: str) -> str:
    return re.sub(r'[\\"*#]', r"\\\g<0>", text)
