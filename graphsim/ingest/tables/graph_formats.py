"""Read graph formats as tables of source, target and weight."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from xml.parsers import expat

import polars as pl

from graphsim.errors import InputError
from graphsim.ingest.decoding.lines import Lines
from graphsim.ingest.opening.files import damaged
from graphsim.ingest.tables.table import HEAD, NamedColumns

_COLUMNS = ("source", "target", "weight")
_SCHEMA = pl.Schema(
    {"line": pl.Int64(), "raw": pl.String(), "fields": pl.List(pl.String), "mutual": pl.Boolean()}
)
_Link = tuple[int, str, list[str], bool]


class Links(NamedColumns):
    """A graph file as a table. Its blocks also have `mutual`, which marks undirected links."""

    def __init__(self, lines: Lines) -> None:
        self._lines, self._name, self.encoding = lines, lines.file.name, lines.encoding
        first = next(filter(len, self._links()), _SCHEMA.to_frame())["fields"]
        weighted = (first.list.len() > 2).any()
        self.names = list(_COLUMNS[: 3 if weighted else 2])
        rows = first[:HEAD].to_list()
        self.samples = [[row[at] for row in rows if at < len(row)] for at in range(len(self.names))]

    def _links(self) -> Iterator[pl.DataFrame]:
        raise NotImplementedError

    def cells(self, positions: Mapping[str, int]) -> Iterator[pl.DataFrame]:
        fields = pl.col("fields")
        cells = {name: fields.list.get(at, null_on_oob=True) for name, at in positions.items()}
        if "weight" in cells:
            cells["weight"] = cells["weight"].fill_null("1")
        late_weight = (fields.list.len() > 2) & (len(self.names) == 2)
        problem = pl.when(late_weight).then(pl.lit("a weight, where the first links have none"))
        for block in self._links():
            yield block.select("line", "raw", "mutual", problem=problem, **cells)

    def _plain_lines(self, mutual: bool) -> Iterator[pl.DataFrame]:
        """Yield the lines that are not comments, split at white space."""
        for block in self._lines:
            block = block.filter(pl.col("raw").str.contains(r"^\s*[^%\s]"))
            yield block.with_columns(fields=pl.col("raw").str.extract_all(r"\S+"), mutual=mutual)


def _frame(links: Iterable[_Link]) -> pl.DataFrame:
    return pl.DataFrame(list(links), _SCHEMA, orient="row")


class MatrixMarket(Links):
    description = "Matrix Market"

    def _links(self) -> Iterator[pl.DataFrame]:
        banner = self._lines.first["raw"][0].lower().split()
        if "coordinate" not in banner or {"complex", "skew-symmetric"} & set(banner):
            raise InputError(
                f"{self._name} is a Matrix Market file of the kind {' '.join(banner[2:])!r}, which "
                "holds no graph. Write it as a coordinate matrix of real, integer or pattern."
            )
        promised, entries = None, 0
        for block in filter(len, self._plain_lines(mutual="symmetric" in banner)):
            if promised is None:
                promised, block = self._read_size(block["raw"][0]), block[1:]
            entries += len(block)
            yield block
        if entries != promised:
            raise damaged(self._name, f"its size line gives {promised} entries, not {entries}")

    def _read_size(self, line: str) -> int:
        if not re.fullmatch(r"\s*\d+\s+\d+\s+\d+\s*", line):
            raise damaged(self._name, f"{line[:40]!r} is no Matrix Market size line")
        rows, columns, entries = map(int, line.split())
        self.two_sided = rows != columns
        return entries


class Konect(Links):
    description = "KONECT"

    def _links(self) -> Iterator[pl.DataFrame]:
        shape, weights = self._lines.first["raw"][0].lstrip("% \t").split()[:2]
        if weights == "dynamic":
            raise InputError(
                f"{self._name} is a dynamic KONECT network, whose rows also remove links. "
                "Export one moment of it as an edge list."
            )
        self.two_sided = shape == "bip"
        return self._plain_lines(mutual=shape == "sym")


class Pajek(Links):
    description = "pajek, with vertex numbers as keys"

    def _links(self) -> Iterator[pl.DataFrame]:
        self._section = ""
        for block in self._plain_lines(mutual=False):
            rows = block.select("line", "raw", "fields").rows()
            yield _frame(chain.from_iterable(self._links_in(*row) for row in rows))

    def _links_in(self, line: int, raw: str, words: list[str]) -> list[_Link]:
        if words[0].startswith("*"):
            self._section = words[0].lower()
            if self._section == "*vertices":
                self.two_sided = len(words) > 2
            return []
        mutual = self._section.startswith("*edges")
        if self._section in ("*arcs", "*edges"):
            weight = [word for word in words[2:3] if not word[0].isalpha()]  # else a colour
            return [(line, raw, words[:2] + weight, mutual)]
        if self._section in ("*arcslist", "*edgeslist"):
            return [(line, raw, [words[0], other], mutual) for other in words[1:]]
        if self._section == "*matrix":
            raise InputError(f"{self._name} is a pajek *Matrix. Save it with *Arcs or *Edges.")
        return []


class GraphXml(Links):
    """GraphML and GEXF, read as a stream."""

    description = "graphml or gexf, with node ids as keys"

    def _links(self) -> Iterator[pl.DataFrame]:
        parser = _EdgeParser(self._name)
        for block in chain(self._lines.file.blocks(), [None]):
            yield _frame(parser.feed(block))


class _EdgeParser:
    def __init__(self, name: str) -> None:
        self._name, self._parser = name, expat.ParserCreate()
        self._parser.StartElementHandler = self._open
        self._parser.EndElementHandler = self._close
        self._parser.CharacterDataHandler = self._read_text
        self._parser.EntityDeclHandler = self._refuse_entity
        self._done: list[_Link] = []
        self._edge: _Link | None = None
        self._weight_key: str | None = None
        self._weight: list[str] | None = None
        self._undirected = False

    def feed(self, block: bytes | None) -> list[_Link]:
        """Parse a block, and return the edges that end in it. None ends the file."""
        try:
            self._parser.Parse(block or b"", block is None)
        except (expat.ExpatError, ValueError) as error:
            raise damaged(self._name, error) from error
        done, self._done = self._done, []
        return done

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        get = attributes.get
        if tag == "graph":
            self._undirected = get("edgedefault", get("defaultedgetype")) != "directed"
        elif tag == "key" and get("attr.name", "").lower() == "weight" and get("for") != "node":
            self._weight_key = get("id")
        elif tag == "edge":
            fields = [get("source", ""), get("target", "")]
            fields += [attributes["weight"]] if "weight" in attributes else []
            own = get("directed", get("type"))
            mutual = self._undirected if own is None else own not in ("true", "directed")
            self._edge = self._parser.CurrentLineNumber, " ".join(fields), fields, mutual
        elif tag == "data" and self._edge and get("key") == self._weight_key:
            self._weight = []
        elif tag == "hyperedge":
            raise InputError(f"{self._name} has hyperedges. Write them as baskets, one a line.")

    def _read_text(self, text: str) -> None:
        if self._weight is not None:
            self._weight.append(text)

    def _close(self, tag: str) -> None:
        if tag == "data" and self._edge and self._weight is not None:
            self._edge[2].append("".join(self._weight))
            self._weight = None
        elif tag == "edge" and self._edge:
            self._done.append(self._edge)
            self._edge = None

    def _refuse_entity(self, *declaration: object) -> None:
        raise InputError(f"{self._name} declares XML entities, which are not read. Remove them.")
