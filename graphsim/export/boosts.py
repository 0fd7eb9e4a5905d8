"""Write each query's best results as rules that put them first, in the order of the list.

Every form also adds a result that the query's words do not match, and obeys a search's filters.
"""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import IO
from xml.etree import ElementTree

import polars as pl

from graphsim.export import querqy
from graphsim.export.rules import Rule, RuleFormat
from graphsim.text.words import query_key

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_WEIGHT_PER_RANK = 1000
"""It is far above a text score, so that the words cannot reorder a list."""


@dataclass
class BoostFormat(RuleFormat):
    _queries: set[str] = field(default_factory=set, init=False)

    def tidied(self, table: pl.DataFrame) -> pl.DataFrame:
        """A result's key must stay exact, or it would name another result."""
        return table

    def flaw_of_query(self, query: str) -> str | None:
        """Engines ignore case and spacing, in which the keys of an attached graph may differ."""
        key = query_key(query)
        if not key:
            return "no visible character"
        if key in self._queries:
            return "the words of an earlier query, in another case or spacing"
        self._queries.add(key)
        return None

    def flaw_of_member(self, member: str) -> str | None:
        return None if member.strip() else "no visible character"


class Elevate(BoostFormat):
    """It writes the elevate.xml of Solr's QueryElevationComponent."""

    def flaw_of_query(self, query: str) -> str | None:
        return _flaw_in_xml(query) or super().flaw_of_query(query)

    def flaw_of_member(self, member: str) -> str | None:
        return _flaw_in_xml(member) or super().flaw_of_member(member)

    def write(self, rules: Iterable[Rule], file: IO[bytes]) -> None:
        file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n<elevate>\n')
        for rule in rules:
            # Solr compares this text with q, where a backslash is an escape.
            element = ElementTree.Element("query", text=rule.query.replace("\\", "\\\\"))
            for key in rule.members:
                ElementTree.SubElement(element, "doc", id=key)
            ElementTree.indent(element, level=1)
            file.write(f"  {ElementTree.tostring(element, 'unicode')}\n".encode())
        file.write(b"</elevate>\n")


def _flaw_in_xml(text: str) -> str | None:
    return "a character that XML forbids" if _NOT_IN_XML.search(text) else None


class OpenSearch(BoostFormat):
    """It writes the body of POST INDEX/_bulk: a document a query, for searches to look up.

    Each rank has a field of its own, since a terms lookup gives all that it finds the same score.
    """

    def write(self, rules: Iterable[Rule], file: IO[bytes]) -> None:
        for rule in rules:
            action = {"index": {"_id": rule.id}}
            document = {"query": rule.query, "rank": dict(enumerate(rule.members, start=1))}
            for line in action, document:
                file.write(f"{json.dumps(line, ensure_ascii=False)}\n".encode())


@dataclass
class QuerqyBoosts(BoostFormat):
    """UP only reorders the hits, so a SYNONYM of no weight first makes the result a hit."""

    id_field: str = "id"
    weight: float = 1.0

    def flaw_of_query(self, query: str) -> str | None:
        key = query_key(query)
        if re.search(r"(^| )[+-]\S|^\*$", key):
            return "a word that is an operator, such as -used"
        return querqy.flaw_of_input(key) or super().flaw_of_query(query)

    def flaw_of_member(self, member: str) -> str | None:
        if re.search(r"[\s\x00-\x1f]", member):
            return "a space or control character, which splits an id"
        if "\\#" in member:
            return "a backslash before a #"
        if "%%" in member:
            return "%%, which starts a parameter"
        return querqy.flaw_of_instruction(member) or super().flaw_of_member(member)

    def write(self, rules: Iterable[Rule], file: IO[bytes]) -> None:
        for query, keys, _ in rules:
            instructions = []
            for at, key in enumerate(keys):
                weight = querqy.weight(self.weight * _WEIGHT_PER_RANK * (len(keys) - at))
                instructions.append(f"SYNONYM(0): {self.id_field}:{querqy.escaped(key)}")
                instructions.append(f"UP({weight}): * {self._constant_query(key)}")
            file.write(querqy.rule(query_key(query), instructions))

    def _constant_query(self, key: str) -> str:
        """In Solr's syntax, ^=1 gives a score that does not depend on the index."""
        escaped = re.sub(r"\W", r"\\\g<0>", key)
        return f"{self.id_field}:{escaped}^=1"
