"""Read a web server's log in the combined format, where a search shows in the next referrer."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import parse_qsl, unquote, urlencode

import polars as pl

from graphsim.errors import InputError
from graphsim.ingest.decoding.encodings import UNDECODABLE
from graphsim.ingest.decoding.lines import Lines
from graphsim.ingest.tables.table import HEAD, NOT_BLANK, NamedColumns

REQUEST_START = r'(?:\S+ )?\S+ \S+ \S+ \[\d\d/\w{3}/\d{4}:[^\]]*\] "'
QUERY_PARAMETERS = (
    "q", "query", "search", "searchterm", "search_term", "search_query", "searchtext", "keyword",
    "keywords", "term", "text", "ntt", "st", "s", "k",
)  # fmt: skip
_QUOTED = r'(?:[^"\\]|\\.)*'
_LINE = (
    r"^(?:\S+:\d+ |\S+\.[A-Za-z]+ )?(?P<address>\S+).*? \[(?P<time>[^\]]*)\] "
    rf'"(?P<request>{_QUOTED})" (?P<status>\d{{3}}|-) \S+ '
    rf'"(?P<referrer>{_QUOTED})" "(?P<agent>{_QUOTED})"'
)
_NAMES_A_PAGE = re.compile(r"(?i)(p|sku|asin|item|product|(p|(item|prod|doc|art|page)\w*)?id)")
_SHOWS_MANY_PAGES = re.compile(r"(?i)(\.(php|aspx?|jsp|cgi|cfm|do)|/watch)$")
_IS_ABOUT_THE_VISIT = re.compile(
    r"utm_.*|ref.*|.*clid|.*sess.*|sid|src|source|from|pos.*|rank|hilit|highlight|page|sort.*"
)
_SESSION_ID = re.compile(r"[0-9a-f]{24,}")
_NOT_COMBINED = "not a request in the combined log format"
_PLAIN_COLUMNS = {
    "visitor": pl.concat_str("address", "agent", separator=" "),
    "method": pl.col("request").str.extract(r"^(\S+)"),
    **{name: pl.col(name) for name in ("time", "status", "address", "agent", "referrer")},
}


class _Address(NamedTuple):
    page: str
    parameters: dict[str, str]


@lru_cache(maxsize=50_000)
def _address(url: str) -> _Address:
    """A page is its path, with any parameter that picks the page, as in /item.php?id=7."""
    url = re.sub(r"\\x([0-9A-Fa-f]{2})", r"%\1", url).replace('\\"', '"')  # as servers escape
    path, _, query = re.sub(r"^\w+://[^/?]*", "", url).partition("#")[0].partition("?")
    try:
        pairs = parse_qsl(query, errors="strict")
    except UnicodeDecodeError:
        pairs = parse_qsl(query, encoding="cp1252")
    ids = urlencode(sorted(pair for pair in pairs if _picks_the_page(pair[0].lower(), path)))
    page = unquote(path.partition(";")[0]) or "/"
    return _Address(f"{page}?{ids}" if ids else page, {k.lower(): v for k, v in pairs})


def _picks_the_page(parameter: str, path: str) -> bool:
    if _SHOWS_MANY_PAGES.search(path):
        return not (parameter in QUERY_PARAMETERS or _IS_ABOUT_THE_VISIT.fullmatch(parameter))
    return bool(_NAMES_A_PAGE.fullmatch(parameter))


def _parameter(url: str, names: tuple[str, ...]) -> str | None:
    parameters = _address(url).parameters
    values = (parameters[name] for name in names if name in parameters)
    value = next((value for value in values if not _SESSION_ID.fullmatch(value)), None)
    return value and value.replace("\0", UNDECODABLE)


class AccessLog(NamedColumns):
    """Its columns are `query`, `page`, the log's own fields, and the referrers' parameters."""

    def __init__(self, lines: Lines) -> None:
        self._lines, self.encoding = lines, lines.encoding
        self.description = f"{self.encoding.name}, a web server's log"
        first = _fields(lines.first)
        if len(first) and not first["referrer"].count():
            raise InputError(
                f"{lines.file.name} has no referrers, which hold the queries. Have the server "
                "write the combined log format, as Apache and nginx name it."
            )
        referrers = first["referrer"].drop_nulls().unique(maintain_order=True)
        seen = (name for url in referrers for name in _address(url).parameters)
        own = ["query", "page", "search_page", *_PLAIN_COLUMNS]
        self.names = [*own, *(f"referrer.{name}" for name in dict.fromkeys(seen))]
        self.samples = [self._column(first[:HEAD], n).fill_null("").to_list() for n in self.names]

    def column_for(self, parameter: str) -> str:
        """Return the column of a referrer's parameter, which the first lines need not have."""
        if parameter.isdecimal() or (parameter in self.names and parameter != "query"):
            return parameter
        name = f"referrer.{parameter.lower().removeprefix('referrer.')}"
        if name not in self.names:
            self.names.append(name)
            self.samples.append([])
        return name

    def cells(self, positions: Mapping[str, int]) -> Iterator[pl.DataFrame]:
        problem = pl.when(pl.col("referrer").is_null()).then(pl.lit(_NOT_COMBINED))
        for block in self._lines:
            fields = _fields(block.filter(NOT_BLANK))
            cells = {name: self._column(fields, self.names[at]) for name, at in positions.items()}
            yield fields.select("line", "raw", problem=problem, **cells)

    def _column(self, fields: pl.DataFrame, name: str) -> pl.Series:
        if name in _PLAIN_COLUMNS:
            return fields.select(_PLAIN_COLUMNS[name]).to_series()
        requested = fields["request"].str.extract(r"^\S+ (\S+)")
        urls = requested if name == "page" else fields["referrer"]
        distinct = urls.drop_nulls().unique()
        if name in ("page", "search_page"):
            values: list[str | None] = [_address(url).page for url in distinct]
        else:
            wanted = QUERY_PARAMETERS if name == "query" else (name.removeprefix("referrer."),)
            values = [_parameter(url, wanted) for url in distinct]
        return urls.replace_strict(distinct, pl.Series(values, dtype=pl.String), default=None)


def _fields(lines: pl.DataFrame) -> pl.DataFrame:
    return lines.with_columns(fields=pl.col("raw").str.extract_groups(_LINE)).unnest("fields")
