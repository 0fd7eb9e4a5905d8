"""Declare the known layouts: how each is recognised, its columns, and the rows to leave out."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import PurePath
from typing import NamedTuple

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.ingest.layouts import names as called
from graphsim.ingest.layouts.columns import Role
from graphsim.ingest.layouts.list_cells import MAY_BE_LISTS
from graphsim.ingest.layouts.names import Names, names, simple
from graphsim.ingest.layouts.plan import LayoutPlan
from graphsim.ingest.layouts.source import Rule, trimmed


class Alias(NamedTuple):
    """A second name for a column, by which rules read it. Its header must be in `names`."""

    name: str
    names: Names
    of_role: str | None = None
    """With a role, only that role's column is tried, and one word of its header is enough."""


@dataclass(frozen=True)
class FileLayout:
    kind: Kind
    roles: tuple[Role, ...]
    hint: str
    """The advice when the source or target is not found."""
    preset: str | None = None
    file_names: tuple[str, ...] = ()
    signatures: tuple[Names, ...] = ()
    """A header that has all the names in one of these tuples has this layout."""
    positions: Mapping[str, int] = field(default_factory=dict)
    """Each role's column, from 1, in a file without a header."""
    assumption: str | None = None
    """A note on what the layout assumes. --source or a header makes the note unnecessary."""
    knows_every_column: bool = False
    has_users: bool = True
    """False where a column such as "Customer ID" is the advertiser, and not who clicked."""
    aliases: tuple[Alias, ...] = ()
    left_out: tuple[Rule, ...] = ()
    remarks: tuple[Rule, ...] = ()

    def with_roles(self, *roles: Role) -> "FileLayout":
        changed = {role.name: role for role in (*self.roles, *roles)}
        return replace(self, roles=tuple(changed.values()))

    def leaving_out(self, *rules: Rule) -> "FileLayout":
        return replace(self, left_out=(*rules, *self.left_out))

    def roles_with(self, plan: LayoutPlan) -> list[Role]:
        """Return the roles, each with the column that the user chose and its usual position."""
        return [
            replace(role, chosen=plan.columns.get(role.name), default=self.positions.get(role.name))
            for role in self.roles
        ]


def _key(name: str, usual: Names, also: Names = (), ordered: bool = False) -> Role:
    return Role(name, usual, also, required=True, ordered=ordered)


def _number(name: str, usual: Names, also: Names = ()) -> Role:
    return Role(name, usual, also, numeric=True)


def is_unnamed(column: str) -> pl.Expr:
    return trimmed(column).is_in(["", "-", "--", "—"])


def _is_dash(column: str) -> pl.Expr:
    return trimmed(column).is_in(["-", "--", "—"])


_TOTAL = (
    r"(?i)((grand |sub)?totals?|sum|summe|gesamt\w*|totale|totaal|totalt|suma|razem|итого|всего|"
    r"合计|总计|合計)"
)
TOTALS = Rule(
    "totals rows",
    (is_unnamed("source") | is_unnamed("target"))
    & pl.col("raw").str.contains(rf'^[\s,;|"-]*{_TOTAL}\b')
    | is_unnamed("source") & is_unnamed("target") & pl.col("raw").str.contains(rf"\b{_TOTAL}\b"),
)


def _odd_ids(role: str) -> tuple[Rule, ...]:
    key = pl.col(role)
    return (
        Rule(
            f"{role} ids such as {{example}} stay as they are written, in {{rows}}; "
            "--whole-ids drops the .0",
            key.str.contains(r"^\s*\d+\.0+\s*$"),
        ),
        Rule(
            f"{role} ids such as {{example}} were rounded by a spreadsheet, in {{rows}}, so "
            "different ones may have become one; export them again as text",
            key.str.contains(r"^\s*\d[.,]\d+E\+\d\d\s*$"),
        ),
    )


_LIST_LIKE = Rule(MAY_BE_LISTS, pl.col("target").str.contains(r"""\S\s?[|;]\s?\S|^\[['"]"""))
_ODD_KEYS = (*_odd_ids("source"), *_odd_ids("target"), _LIST_LIKE)

# Click logs

_CLICKS = FileLayout(
    Kind.CLICKS,
    roles=(
        _key("source", called.QUERY, called.MORE_QUERY),
        _key("target", called.DOCUMENT, called.MORE_DOCUMENT),
        _number("weight", (*called.CLICKS, "count", "weight"), called.MORE_CLICKS + called.COUNT),
        _number("impressions", called.IMPRESSIONS, called.MORE_IMPRESSIONS),
        _number("position", called.POSITION, called.MORE_POSITION + called.SUMMED_POSITION),
        _number("rate", names("rate expectedclickrate expectedctr ecr")),
        _number("ctr", names("ctr clickrate clickthroughrate")),
    ),
    hint="Name the query and result with --source and --target, or pass a --preset. A report with "
    "no page, URL or product beside each query holds no graph: export it by query and page.",
    aliases=(
        Alias("ad_group", called.AD_GROUP, of_role="target"),
        Alias("summed_position", called.SUMMED_POSITION, of_role="position"),
        Alias("anonymized", called.ANONYMIZED),
    ),
    left_out=(
        Rule(
            "totals rows", pl.col("source").str.contains(rf"^{_TOTAL} ?: ") & is_unnamed("ad_group")
        ),
        Rule("anonymised queries", trimmed("anonymized").str.to_lowercase().is_in(["true", "1"])),
        Rule(
            "anonymised queries",
            pl.col("source").is_in(["(not set)", "(not provided)", "(other)"]),
        ),
        Rule("rows without a result", _is_dash("target") | (pl.col("target") == "(not set)")),
    ),
    remarks=_odd_ids("target"),
)

_AOL = replace(
    _CLICKS,
    preset="aol",
    signatures=(names("anonid clickurl"),),
    positions={"user": 1, "source": 2, "target": 5},
    knows_every_column=True,
).leaving_out(
    Rule("searches without a click", trimmed("target") == ""),
    Rule("clicks without a query", pl.col("source") == "-"),
)

_ORCAS = replace(
    _CLICKS, preset="orcas", positions={"source": 2, "target": 4}, knows_every_column=True
)

UBI = replace(
    _CLICKS,
    preset="ubi",
    signatures=tuple(
        names(signature.format(prefix))
        for prefix in ("", "_source.")  # as OpenSearch returns its hits
        for signature in (
            "{0}query_id {0}action_name",
            "{0}query_id {0}user_query {0}client_id",
            "{0}query_id {0}user_query index._index",
        )
    ),
)
"""OpenSearch's User Behavior Insights. ubi.py reads it, since events must be joined to queries."""

_REPORT = (
    replace(_CLICKS, has_users=False)
    .with_roles(
        _key("source", called.QUERY, called.MORE_QUERY, ordered=True),
        _key(
            "target",
            (*names("finalurl landingpage page url"), *called.DOCUMENT, "adgroup"),
            (*called.MORE_DOCUMENT, *called.AD_GROUP, "adgroupid"),
            ordered=True,
        ),
    )
    .leaving_out(
        Rule("anonymised queries", (trimmed("source") == "") & ~is_unnamed("target")),
        Rule("rows without a result", is_unnamed("target") & (pl.col("target").is_not_null())),
    )
)

_ADS = replace(
    _REPORT,
    preset="ads",
    signatures=tuple(
        (query, group)
        for query in ("searchterm", "searchquery", "customersearchterm", *called.MORE_QUERY)
        for group in called.AD_GROUP
    ),
    hint="The report has no URL or ad group beside each search term, so it holds no graph. Export "
    "it with one, or name the columns with --source and --target.",
)

_SEARCH_CONSOLE = replace(
    _REPORT,
    preset="search-console",
    hint="A report with no page beside each query holds no graph. Search Console's own download "
    "lists them apart: export by query and page, through its API, bulk export or Looker Studio.",
)

_NOT_A_PAGE = (
    r"(?i)^/(api|ajax|graphql|static|assets|_next|wp-json|wp-admin|wp-content)(/|$)|"
    r"\.(css|m?js|map|json|xml|png|jpe?g|gif|svg|webp|avif|ico|woff2?|ttf|otf|eot|webmanifest)(\?|$)"
)
_SEARCH_PATH = r"(?i)/(auto)?(search|suggest|complete)\w*(\.\w+)?/?(\?|$)"

_ACCESS_LOG = replace(
    _CLICKS,
    preset="access-log",
    signatures=(names("query page search_page referrer agent"),),
    assumption="the query is the referrer's parameter q, query, search or the like; --source "
    "names another parameter",
    knows_every_column=True,
    aliases=tuple(
        Alias(name, names(name)) for name in ("method", "status", "agent", "search_page")
    ),
).leaving_out(
    Rule("requests that follow no search", trimmed("source") == ""),
    Rule(
        "failed requests, redirects and forms",
        (trimmed("method") != "GET") | ~trimmed("status").str.contains("^(2..|304)$"),
    ),
    Rule("pictures, scripts and other parts of a page", pl.col("target").str.contains(_NOT_A_PAGE)),
    Rule(
        "further searches, and returns to the home page",
        (pl.col("target") == pl.col("search_page"))
        | (pl.col("target") == "/")
        | pl.col("target").str.contains(_SEARCH_PATH),
    ),
    Rule("crawlers", pl.col("agent").str.contains(r"(?i)bot([/;)-]|$)|crawl|spider|slurp")),
)
"""tables/access_log.py makes its columns."""

# Citations

_CITATIONS = FileLayout(
    Kind.CITATIONS,
    roles=(
        _key("source", called.CITING + called.FROM, names("citingcorpusid citingdoi")),
        _key("target", called.CITED + called.TO, names("citedcorpusid citeddoi")),
    ),
    hint="Name the citing paper with --source and the cited one with --target (the direction "
    "matters), or pass --preset snap (citing first) or --preset linqs (cited first).",
    remarks=_ODD_KEYS,
)

_LINQS = replace(
    _CITATIONS,
    preset="linqs",
    file_names=("*.cites",),
    positions={"source": 2, "target": 1},
    assumption="it is taken to list the cited paper first, as Cora does; --preset snap reads "
    "the citing one first",
)

_SNAP_CITATIONS = replace(_CITATIONS, preset="snap", positions={"source": 1, "target": 2})

_WORKS = replace(
    _CITATIONS, signatures=tuple((id, refs) for id in called.WORK for refs in called.REFERENCES)
).with_roles(
    _key("source", called.CITING, called.WORK),
    _key("target", called.CITED, called.REFERENCES),
)
"""A row for each paper, with a list of its references' keys."""

# Users and items

_ITEMS = FileLayout(
    Kind.ITEMS,
    roles=(
        _key("source", called.CUSTOMER + called.ORDER, called.MORE_ORDER + called.MORE_CUSTOMER),
        _key("target", called.ITEM, (*called.MORE_ITEM, *names("items products"))),
        _number(
            "weight",
            names("rating weight quantity qty count plays"),
            called.QUANTITY + called.RATING + called.PLAYS + called.COUNT,
        ),
    ),
    hint="Name the user and item with --source and --target, or pass --preset movielens, "
    "--baskets (one basket a line) or --links (pairs of items).",
    aliases=(
        Alias("quantity", called.QUANTITY),
        Alias("quantity", called.QUANTITY, of_role="weight"),
        Alias("rating", (*called.RATING, "score"), of_role="weight"),
        Alias("status", called.ORDER_STATUS),
        Alias("customer", called.CUSTOMER + called.MORE_CUSTOMER, of_role="source"),
    ),
    left_out=(
        Rule(
            "returns, which have a negative quantity",
            trimmed("quantity").str.contains(
                r"^([-−][\d.,]*[1-9][\d., E+]*|\([\d.,]+\)|[\d.,]+-)$"
            ),
        ),
        Rule(
            "guests' rows, which have no customer",
            (trimmed("customer") == "") & ~is_unnamed("target"),
        ),
    ),
    remarks=(
        Rule(
            "a rating of 0, in {rows}, is no link for any measure, and that item is not "
            "recommended to that user; --weight none counts every row as a choice",
            pl.col("rating").str.contains(r"^\s*0+([.,]0*)?\s*$"),
        ),
        Rule(
            "{example} is taken to be one customer, in {rows}; if it stands for all guests, "
            "leave it out with --where",
            pl.col("customer").str.contains(
                r"(?i)^\s*(guest|anonymous|null|none|nan|n/?a|-1?)\s*$"
            ),
        ),
        Rule(
            "a status such as {example}, in {rows}, counts like any other; --where leaves it out",
            pl.col("status").str.contains(r"(?i)^\s*(return|refund|cancel|void)"),
        ),
        *_ODD_KEYS,
    ),
)

_MOVIELENS = replace(
    _ITEMS,
    preset="movielens",
    file_names=("u.data", "ratings.dat"),
    positions={"source": 1, "target": 2, "weight": 3},
    aliases=(*_ITEMS.aliases, Alias("rating", ("",), of_role="weight")),
)

_SNAP_ITEMS = replace(_ITEMS, preset="snap", positions={"source": 1, "target": 2})

_SHOPIFY = replace(
    _ITEMS,
    signatures=(names("name lineitemname"),),
    assumption="'Name' is taken for the order, as in Shopify; --source names another column",
).with_roles(
    _key("source", ("name",)),
    _key("target", names("lineitemname")),
    _number("weight", names("lineitemquantity")),
)

# Links between items

_LINKS = FileLayout(
    Kind.ITEM_LINKS,
    roles=(
        _key("source", (*names("item1 itema product1"), *called.ITEM, *called.FROM)),
        _key("target", (*names("item2 itemb product2 related alsobought"), *called.TO)),
        _number("weight", names("count weight times"), called.COUNT),
    ),
    hint="Name the two items with --source and --target, or pass --preset snap.",
    remarks=_ODD_KEYS,
)

_SNAP_LINKS = replace(_LINKS, preset="snap", positions={"source": 1, "target": 2})

_MOVIELENS_LINKS = replace(_LINKS, preset="movielens", positions=_MOVIELENS.positions)

PLAIN_LAYOUTS = {layout.kind: layout for layout in (_CLICKS, _CITATIONS, _ITEMS, _LINKS)}
_KNOWN = (
    _AOL, _ORCAS, UBI, _ADS, _SEARCH_CONSOLE, _ACCESS_LOG,
    _LINQS, _SNAP_CITATIONS, _WORKS,
    _MOVIELENS, _SNAP_ITEMS, _SHOPIFY,
    _SNAP_LINKS, _MOVIELENS_LINKS,
)  # fmt: skip
_COMPRESSED = (".gz", ".zst", ".bz2", ".xz")


def layout_of(file: str, headers: list[list[str]], plan: LayoutPlan) -> FileLayout:
    """Find the layout: by --preset, else by the file's name, else by its possible headers."""
    layouts = [layout for layout in _KNOWN if layout.kind is plan.kind]
    if plan.preset:
        return next(layout for layout in layouts if layout.preset == plan.preset)
    path = PurePath(file.lower())
    name = path.stem if path.suffix in _COMPRESSED else path.name
    for layout in layouts:
        if any(fnmatchcase(name, pattern) for pattern in layout.file_names):
            return layout
    found = [set(map(simple, cells)) for cells in headers]
    for layout in layouts:
        if any(cells.issuperset(signature) for cells in found for signature in layout.signatures):
            return layout
    return PLAIN_LAYOUTS[plan.kind]
