"""Find queries by their words, through a full-text index that is built on first use."""

import os
from typing import NamedTuple

from graphsim.store import schema
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.layout import Side

MOST_COUNTED = 20_000


def needs_word_index(graph: GraphRecord, result: ResultRecord) -> bool:
    """rewrites_or_nearest.cypher reads the index. A user's own nodes get no index unasked."""
    return result.shape.answers_unseen_text and not graph.attachment


class Matches(NamedTuple):
    keys: list[str]
    total: int


class WordIndex:
    def __init__(self, database: Database, side: Side) -> None:
        self._database, self._side = database, side
        self._name = schema.ensure_index(database, side, "text")

    def matches(
        self, words: list[tuple[str, str]], limit: int, counted: int = MOST_COUNTED
    ) -> Matches:
        """Return the keys that best match any of some (word, stem) pairs."""
        clauses = []
        for word, stem in words:
            clauses.append('"' + word.replace("\\", "\\\\").replace('"', '\\"') + '"')
            root = os.path.commonprefix([word, stem])  # noqa: RUF071
            if len(root) >= 3 and root.isalnum():
                clauses.append(f"{root}*")
        return self._search(clauses, limit, max(counted, limit))

    def alike(self, words: list[str], limit: int) -> list[str]:
        """Return the keys that best match some plain words, with typos allowed."""
        clauses = list(words)
        for word in words:
            if len(word) >= 3 and not word.isdecimal():
                clauses += [f"{word}~{1 if len(word) < 6 else 2}", f"{word[:4]}*^0.2"]
        return self._search(clauses, limit, limit).keys if clauses else []

    def _search(self, clauses: list[str], limit: int, counted: int) -> Matches:
        query = self._side.statement(
            "search/matches",
            index=self._name,
            words=" ".join(clauses),
            attached=self._side.layout.attached,
            limit=limit,
            counted=counted,
        )
        found = self._database.read_one(query)
        return Matches(found["keys"], found["matches"])
