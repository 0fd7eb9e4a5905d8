"""Compare a new export with the file that it would replace, and refuse what looks like a fault.

A rule is one query with its rewrites or boosts, or in a table one node's list. Scores and order
are no part of it, since they move with every refresh.
"""

import codecs
import json
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import polars as pl

from graphsim.errors import GraphsimError
from graphsim.export.options import ExportOptions
from graphsim.graph.matrices import Array
from graphsim.text.words import with_noun

_SOLR_TERM = re.compile(r"(?:\\.|[^\\,])+")
_SOLR_MAPPING = re.compile(r"((?:\\.|[^\\])*?)=>(.*)")
_QUERQY_WEIGHT = re.compile(r"^(\w+)\([^)]*\)")

Rule = tuple[str, frozenset[str]]


def check_replacement(path: Path, new: Path, is_empty: bool, options: ExportOptions) -> None:
    """Refuse to let the finished export `new` replace `path`, if it loses too many rules."""
    if options.force or not path.exists() or not (is_empty or options.max_change is not None):
        return
    try:
        before = _fingerprints(path, options.format)
    except (OSError, ValueError, pl.exceptions.PolarsError) as error:
        reason = "The export is empty" if is_empty else "--max-change needs the old rules"
        cause = f"it is not in --format {options.format}"
        if isinstance(error, OSError):
            cause = error.strerror or str(error)
        raise GraphsimError(
            f"{reason}, and {path} cannot be read: {cause}. The file was left as it is. "
            "Check --output, or pass --force to replace it."
        ) from error
    if not len(before):
        return
    had = with_noun(len(before), "rule")
    if is_empty:
        raise GraphsimError(
            f"The export is empty, and {path} has {had}. The file was left as it "
            "is. See in 'graphsim status' whether logs still arrive, or pass --force to empty it."
        )
    after = _fingerprints(new, options.format)
    has = with_noun(len(after), "rule")
    lost = int(np.isin(before, after, invert=True).sum())
    if options.max_change is not None and lost / len(before) > options.max_change:
        raise GraphsimError(
            f"{lost:,} of the {had} in {path} would go or change "
            f"({lost / len(before):.1%}), which is more than --max-change allows "
            f"({100 * options.max_change:g}%). The export has {has}. The file was "
            "left as it is. Export to another file and compare them, or pass --force to replace it."
        )


def _fingerprints(path: Path, format: str) -> Array:
    """Return a hash for each rule, since a file may have millions."""
    if _is_blank(path):
        return np.zeros(0, np.int64)
    if format in _RULE_READERS:
        return np.fromiter(map(hash, _RULE_READERS[format](path)), np.int64)
    if format == "parquet":
        table = pl.scan_parquet(path, glob=False)
    else:
        table = pl.scan_csv(path, glob=False, infer_schema=False)
    pair = pl.struct(pl.col("source", "target").cast(pl.String)).hash()
    lists = table.select("source", pair=pair).group_by("source").agg(pl.col("pair").bitwise_xor())
    return lists.select("pair").collect(engine="streaming")["pair"].to_numpy()


def _is_blank(path: Path) -> bool:
    """Say whether the file has only empty lines and comments, as a placeholder may."""
    with path.open("rb") as file:
        lines = (line.removeprefix(codecs.BOM_UTF8).strip() for line in file)
        return all(not line or line.startswith(b"#") for line in lines)


def _lines(path: Path) -> Iterator[str]:
    with path.open(encoding="utf-8-sig") as file:
        yield from (text for line in file if (text := line.strip()) and not text.startswith("#"))


def _synonyms(lines: Iterable[str]) -> Iterator[Rule]:
    """A line with no arrow, as people write them, makes its terms equivalent."""
    for line in lines:
        mapping = _SOLR_MAPPING.match(line)
        left, right = mapping.groups() if mapping else ("", line)
        yield left.strip(), frozenset(term.strip() for term in _SOLR_TERM.findall(right))


def _solr(path: Path) -> Iterator[Rule]:
    return _synonyms(_lines(path))


def _elasticsearch(path: Path) -> Iterator[Rule]:
    try:
        entries = json.loads(path.read_bytes())["synonyms_set"]
        return _synonyms([str(entry["synonyms"]) for entry in entries])
    except (KeyError, TypeError) as error:
        raise ValueError("no set of synonyms") from error


def _querqy(path: Path) -> Iterator[Rule]:
    query: str | None = None
    instructions: set[str] = set()
    for line in _lines(path):
        if line.endswith("=>"):
            if query is not None:
                yield query, frozenset(instructions)
            query, instructions = line.removesuffix("=>").strip(), set()
        elif query is None:
            raise ValueError("an instruction outside a rule")
        else:
            instructions.add(_QUERQY_WEIGHT.sub(r"\1", line))
    if query is not None:
        yield query, frozenset(instructions)


def _elevate(path: Path) -> Iterator[Rule]:
    try:
        with path.open("rb") as file:
            for _, element in ElementTree.iterparse(file):
                if element.tag == "query":
                    yield element.attrib["text"], frozenset(doc.attrib["id"] for doc in element)
                    element.clear()
    except (ElementTree.ParseError, LookupError) as error:
        raise ValueError("no elevations") from error
    if element.tag != "elevate":  # the root is the last to end
        raise ValueError("another kind of XML")


def _opensearch(path: Path) -> Iterator[Rule]:
    with path.open(encoding="utf-8-sig") as file:
        entries = (json.loads(line) for line in file if line.strip())
        try:
            # One iterator twice, since the lines come in pairs: an action and its document.
            for _, document in zip(entries, entries, strict=True):
                yield str(document["query"]), frozenset(document["rank"].values())
        except (KeyError, TypeError, AttributeError) as error:
            raise ValueError("no boosts") from error


_RULE_READERS: dict[str, Callable[[Path], Iterator[Rule]]] = {
    "solr": _solr,
    "elasticsearch": _elasticsearch,
    "querqy": _querqy,
    "elevate": _elevate,
    "opensearch": _opensearch,
}
