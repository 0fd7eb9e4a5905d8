"""Write rewrites as the synonyms of a search engine, without those that it cannot load."""

import json
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import IO

from graphsim.export import querqy
from graphsim.export.rules import Rule, RuleFormat

QUERY_START, QUERY_END = "_start_", "_end_"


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
        return f"{_solr(left)} => {', '.join(map(_solr, [rule.query, *rule.members]))}"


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
    """It writes the body of PUT _synonyms/NAME."""

    def write(self, rules: Iterable[Rule], file: IO[bytes]) -> None:
        file.write(b'{"synonyms_set": [')
        for at, rule in enumerate(rules):
            entry = json.dumps({"id": rule.id, "synonyms": self.line(rule)}, ensure_ascii=False)
            file.write(f"{',' if at else ''}\n  {entry}".encode())
        file.write(b"\n]}\n")


@dataclass
class Querqy(RuleFormat):
    weight: float = 1.0

    def flaw_of_query(self, query: str) -> str | None:
        return querqy.flaw_of_input(query)

    def flaw_of_member(self, member: str) -> str | None:
        return querqy.flaw_of_instruction(member) or querqy.flaw_of_words(member)

    def write(self, rules: Iterable[Rule], file: IO[bytes]) -> None:
        for query, rewrites, scores in rules:
            instructions = [
                f"SYNONYM({querqy.weight(self.weight * score)}): {querqy.escaped(rewrite)}"
                for rewrite, score in zip(rewrites, scores, strict=True)
            ]
            file.write(querqy.rule(query, instructions))
