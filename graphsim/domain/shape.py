"""A shape says where a result's edges lead, and what can be done with them."""

from dataclasses import dataclass, replace

TABLE_FORMATS = ("csv", "spreadsheet", "parquet")
SYNONYM_FORMATS = ("solr", "elasticsearch", "querqy")
BOOST_FORMATS = ("elevate", "opensearch", "querqy")


@dataclass(frozen=True)
class Shape:
    """A measure declares its shape, and each of its results has that shape on one side."""

    source: str | None = None
    """The side whose nodes have lists. None lets the user choose it."""
    target: str | None = None
    """The side of the lists' members, where that is not the source's side."""
    takes_decisions: bool = False
    """Blocks and pins change its lists."""
    answers_unseen_text: bool = False
    """`suggest` scores any text with the result's model, so the queries get a full-text index."""
    is_selective: bool = False
    """A list holds only members that are good enough to ship, so it may be empty."""
    exports: tuple[str, ...] = TABLE_FORMATS

    @property
    def members(self) -> str:
        """What messages call the members of its lists."""
        if self.target is None and self.source == "queries":
            return "rewrites"
        return self.target or self.source or "members"

    @property
    def query_ends(self) -> list[str]:
        """The ends of its edges that are queries, and so may hold personal details."""
        sides = {"source": self.source, "target": self.target or self.source}
        return [end for end, side in sides.items() if side == "queries"]


SIMILARITY = Shape(exports=TABLE_FORMATS + SYNONYM_FORMATS)
"""Each node lists the nearest nodes of its own side."""
SIMILAR_QUERIES = replace(SIMILARITY, source="queries")
REWRITES = replace(
    SIMILAR_QUERIES, takes_decisions=True, answers_unseen_text=True, is_selective=True
)
BOOSTS = replace(REWRITES, target="results", exports=TABLE_FORMATS + BOOST_FORMATS)
