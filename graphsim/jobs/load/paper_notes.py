"""Check a load's literature exports and DOIs, and say what the user should know about them."""

import shlex

import polars as pl

from graphsim.errors import InputError
from graphsim.ingest.layouts.doi_keys import spellings
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.literature.source import ExportSource
from graphsim.ingest.log import Log
from graphsim.jobs.load.checks import StoredGraph
from graphsim.measures.defaults import FOR_EXPORTS


def exports_without_references(stored: StoredGraph, sources: list[Source], rows: Log) -> list[str]:
    """Refuse a first load without references. Later, such records may be what others cite."""
    exports = (source for source in sources if isinstance(source, ExportSource))
    lacking = [one for one in exports if not (one.references_read or one.is_filtered)]
    if lacking and not rows.rows and stored.is_empty and rows.library and len(rows.library.records):
        raise InputError(f"{lacking[0].without_references()}. Nothing was written.")
    return [source.without_references() for source in lacking[:1]]


def doi_spellings(stored: StoredGraph, rows: Log) -> list[str]:
    """Point out a DOI that an edge list spells in two ways, or unlike the stored graph."""
    dois = spellings(part[end] for part in rows.edges for end in ("source", "target"))
    unusual = dois.filter(pl.col("key") != pl.col("doi"))["doi"].unique()
    in_graph = pl.Series(stored.known("source", unusual), dtype=pl.String)
    dois = pl.concat([dois, pl.DataFrame({"key": in_graph, "doi": in_graph})]).unique()
    several = dois.filter(pl.col("doi").is_duplicated()).sort("doi", "key")
    if several.is_empty():
        return []
    first, second = several["key"][:2]
    return [
        f"DOIs that are spelled in several ways: {several['doi'].n_unique():,}, such as {first!r} "
        f"and {second!r}. Each spelling is a paper of its own. To join them, load all files with "
        "--merge-dois and --replace"
    ]


def next_step(graph: str, rows: Log) -> str | None:
    """Return the command that gives good lists for an export."""
    if not (rows.linked and rows.linked.details["title"].count()):
        return None
    command = f"graphsim compute {FOR_EXPORTS}"
    return command if graph == "default" else f"{command} --graph {shlex.quote(graph)}"
