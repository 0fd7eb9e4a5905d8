"""The usual names of columns for each kind of graph, and the presets for known layouts."""

from dataclasses import replace
from typing import Any

from graphsim.ingest.columns import Role
from graphsim.ingest.options import LoadOptions
from graphsim.kinds import Kind


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


_FROM = "source src from fromnodeid sourceid"
_TO = "target dst to tonodeid targetid"
_QUERY = (
    "query queries topqueries searchterm searchterms searchquery customersearchterm userquery "
    "querytext keyword keywords term"
)
_RESULT = (
    "ad adid url clickurl clickedurl landingpage landingpageurl finalurl page toppages product "
    "productid doc docid document documentid result resultid item itemid objectid sku asin"
)
_USER = (
    "user userid customer customerid visitorid basket basketid order orderid transaction "
    "transactionid invoice invoiceno session sessionid"
)
ITEM = "item itemid movie movieid product productid article articleid sku asin stockcode"
_CITING = "citing citingid citingpaper citingpaperid"
_CITED = "cited citedid citedpaper citedpaperid reference"


def _ends(source: str, target: str) -> list[Role]:
    return [Role("source", _names(source), True), Role("target", _names(target), True)]


def _number(name: str, usual: str) -> Role:
    return Role(name, _names(usual), numeric=True)


_ROLES = {
    Kind.CLICKS: [
        *_ends(_QUERY, _RESULT),
        _number("weight", "clicks click clickcount numclicks totalclicks clicked count weight"),
        _number("impressions", "impressions impression impr imps"),
        _number("position", "position pos avgposition avgpos averageposition itemrank rank"),
        _number("rate", "rate expectedclickrate expectedctr ecr"),
        _number("ctr", "ctr clickrate clickthroughrate"),
    ],
    Kind.CITATIONS: _ends(f"{_CITING} {_FROM}", f"{_CITED} {_TO}"),
    Kind.ITEMS: [*_ends(_USER, ITEM), _number("weight", "rating weight quantity qty count plays")],
    Kind.ITEM_LINKS: [
        *_ends(
            f"item1 itema product1 {ITEM} {_FROM}", f"item2 itemb product2 related alsobought {_TO}"
        ),
        _number("weight", "count weight times"),
    ],
}

_REPORT: dict[str, dict[str, Any]] = {
    "source": {"usual": _names(_QUERY), "ordered": True},
    "target": {
        "usual": _names(f"finalurl landingpage page url {_RESULT} adgroup"),
        "ordered": True,
    },
}
_PRESETS: dict[str, dict[str, dict[str, Any]]] = {
    "aol": {"source": {"default": 2}, "target": {"default": 5}},
    "orcas": {"source": {"default": 2}, "target": {"default": 4}},
    "ads": _REPORT,
    "search-console": _REPORT,
    "linqs": {"source": {"default": 2}, "target": {"default": 1}},
    "snap": {"source": {"default": 1}, "target": {"default": 2}},
    "movielens": {"source": {"default": 1}, "target": {"default": 2}, "weight": {"default": 3}},
}

HINTS = {
    Kind.CLICKS: "Name the query and result with --source and --target, or pass a --preset.",
    Kind.CITATIONS: (
        "Name the citing paper with --source and the cited one with --target (the direction "
        "matters), or pass --preset snap (citing first) or --preset linqs (cited first)."
    ),
    Kind.ITEMS: (
        "Name the user and item with --source and --target, or pass --preset movielens, "
        "--baskets (one basket a line) or --links (pairs of items)."
    ),
    Kind.ITEM_LINKS: "Name the two items with --source and --target, or pass --preset snap.",
}


def roles_for(options: LoadOptions, preset: str | None) -> list[Role]:
    changes = _PRESETS.get(preset or "", {})
    roles = []
    for role in _ROLES[options.kind]:
        chosen = getattr(options, "rate" if role.name == "ctr" else role.name, None)
        chosen = "none" if role.name == "ctr" and chosen else chosen
        roles.append(replace(role, chosen=chosen, **changes.get(role.name, {})))
    return roles


def preset_by_file_name(name: str, kind: Kind) -> str | None:
    name = name.lower().removesuffix(".gz").removesuffix(".zst")
    if kind is Kind.CITATIONS and name.endswith(".cites"):
        return "linqs"
    if kind is Kind.ITEMS and name.replace("\\", "/").rpartition("/")[2] in (
        "u.data",
        "ratings.dat",
    ):
        return "movielens"
    return None
