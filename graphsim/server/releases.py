"""These are the Neo4j releases that graphsim can run. locks/ pins the checksum of every jar."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from graphsim.errors import UsageError


@dataclass(frozen=True)
class Jar:
    path: str
    """The jar's path in a Maven repository."""
    sha256: str

    @property
    def file_name(self) -> str:
        return self.path.rpartition("/")[2]


@dataclass(frozen=True)
class Release:
    version: str
    main_class: str
    java_versions: tuple[int, ...]
    # Neo4j aborts on a setting it does not know, so newer ones are listed per release.
    settings: dict[str, str] = field(default_factory=dict)

    def jars(self) -> list[Jar]:
        lock = Path(__file__).parent / "locks" / f"neo4j-{self.version}.sha256"
        return [Jar(path, sha256) for sha256, path in map(str.split, lock.read_text().splitlines())]


DEFAULT = Release("5.26.30", "org.neo4j.server.CommunityEntryPoint", (17, 21))
NEWEST = Release(
    "2026.08.1",
    "org.neo4j.server.Neo4jCommunity",
    (21, 25),
    {
        "dbms.fleet_manager.enabled": "false",
        "server.fleet_discovery.enabled": "false",
        "db.query.default_language": "CYPHER_25",
    },
)
RELEASES = DEFAULT, NEWEST


def chosen_release() -> Release:
    version = os.environ.get("GRAPHSIM_NEO4J_VERSION") or DEFAULT.version
    for release in RELEASES:
        if release.version == version:
            return release
    raise UsageError(
        f"GRAPHSIM_NEO4J_VERSION is {version!r}. Use {DEFAULT.version} or {NEWEST.version}, "
        "or point NEO4J_URI at your own server."
    )
