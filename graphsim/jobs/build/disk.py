"""Estimate how much disk a build takes, and check that before the long part begins."""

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
_EDGE_ROW, _NODE_ROW = 45, 20  # bytes in an import file


@dataclass(frozen=True)
class Size:
    """A build's edges and bytes on disk. They are upper bounds, which take each list to be full."""

    edges: int
    store_bytes: int
    file_bytes: int

    @classmethod
    def of(cls, tables: Tables, request: Request) -> Self:
        rows, (measure, options) = tables.rows, request.for_rows(tables.rows)
        compared, nodes = rows.nodes[str(options.side)], rows.nodes.total()
        candidates = rows.nodes[measure.shape.target] if measure.shape.target else compared - 1
        edges = rows.pairs + compared * min(options.top_k or 0, candidates)
        key_bytes = int(tables.joined("sources", "targets")["key"].str.len_bytes().cast(int).sum())
        in_store = _STORED_EDGE * edges + _STORED_NODE * nodes + _STORED_KEY_BYTE * key_bytes
        return cls(edges, in_store, _EDGE_ROW * edges + _NODE_ROW * nodes + key_bytes)


def check_room(folder: Path, needed: int, advice: str) -> None:
    free = machine.free_disk(folder)
    if needed > free:
        raise TooLargeError(
            f"This build may take {machine.format_size(needed)} of disk in {folder}, and "
            f"{machine.format_size(free)} is free. Make room, lower --top-k, or {advice}. "
            "Nothing was written."
        )
