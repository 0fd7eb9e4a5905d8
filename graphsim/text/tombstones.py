"""A graph keeps a tombstone, a salted hash, of each erased query, so that no load restores it."""

import hashlib
import json
import secrets
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Self


@dataclass(frozen=True)
class Tombstones:
    """These are the tombstones of one graph.

    >>> tombstones = Tombstones().with_key("jane doe", revision=3)
    >>> tombstones.among(["camera", "jane doe"]), "jane" in tombstones.to_json()
    (['jane doe'], False)
    """

    salt: str = ""
    revisions: dict[str, int] = field(default_factory=dict)
    """This maps each hash to the graph's revision when the query was erased."""

    @classmethod
    def from_json(cls, text: str | None) -> Self:
        return cls(**json.loads(text or "{}"))

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    def __bool__(self) -> bool:
        return bool(self.revisions)

    def with_key(self, key: str, revision: int) -> Self:
        """Add a tombstone. A key that was erased before keeps its revision."""
        salt = self.salt or secrets.token_hex(16)
        return replace(self, salt=salt, revisions={_hashed(salt, key): revision} | self.revisions)

    def among(self, keys: Iterable[str]) -> list[str]:
        """Return those of the keys that are erased."""
        return [key for key in keys if _hashed(self.salt, key) in self.revisions] if self else []

    def around(self, load_revision: int) -> tuple[Self, Self]:
        """Return the tombstones that existed when a load was read, and those that came later."""
        earlier = {digest: at for digest, at in self.revisions.items() if at < load_revision}
        later = {digest: at for digest, at in self.revisions.items() if at >= load_revision}
        return replace(self, revisions=earlier), replace(self, revisions=later)


def _hashed(salt: str, key: str) -> str:
    return hashlib.blake2s(f"{salt}{key}".encode(), digest_size=16).hexdigest()
