"""How much disk a build takes, checked before the long part begins."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from graphsim.errors import TooLargeError
from graphsim.jobs.build.contents import Tables
from graphsim.jobs.build.request import Request
from graphsim.runtime import machine

# Bytes in Neo4j's record format: an edge is 34 and two property records of 41. A node is 15, its
# properties and its entry in the key index, and a long key takes blocks of 128 beyond that.
_STORED_EDGE, _STORED_NODE, _STORED_KEY_BYTE = 120, 150, 4
_EDGE_ROW, _NODE_ROW = 45, 20


@dataclass(frozen=True)
class Size:
    """At most, since it takes every list to be full."""

    edges: int
    nodes: int
    key_bytes: int

    @classmethod
    def of(cls, tables: Tables, request: Request) -> Self:
        rows, (_, options) = tables.rows, request.for_rows(tables.rows)
        compared = rows.nodes[str(options.side)]
        listed = compared * min(options.top_k or 0, compared - 1)
        return cls(rows.pairs + listed, rows.nodes.total(), tables.key_bytes)

    @property
    def in_store(self) -> int:
        nodes = _STORED_NODE * self.nodes + _STORED_KEY_BYTE * self.key_bytes
        return _STORED_EDGE * self.edges + nodes

    @property
    def in_files(self) -> int:
        return _EDGE_ROW * self.edges + _NODE_ROW * self.nodes + self.key_bytes


def check_room(folder: Path, needed: int, advice: str) -> None:
    free = machine.free_disk(folder)
    if needed > free:
        raise TooLargeError(
            f"This build may take {machine.format_size(needed)} of disk in {folder}, and "
            f"{machine.format_size(free)} is free. Make room, lower --top-k, or {advice}. "
            "Nothing was written."
        )
