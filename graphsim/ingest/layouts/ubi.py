"""Read OpenSearch's User Behavior Insights: queries and events, joined on their query_id."""

from collections.abc import Iterator
from functools import cached_property

import polars as pl

from graphsim.errors import InputError
from graphsim.ingest.layouts.filters import RowFilter
from graphsim.ingest.layouts.plan import LayoutPlan
from graphsim.ingest.layouts.source import Rule, Source, trimmed
from graphsim.ingest.layouts.users import first_id
from graphsim.ingest.opening.files import InputFile
from graphsim.ingest.tables.json_lines import JsonLines

_EVENT = {
    "action": "action_name",
    "id": "query_id",
    "own_query": "user_query",
    "target": "event_attributes.object.object_id",
    "position": "event_attributes.position.ordinal",
}
_QUERY = {"action": "action_name", "id": "query_id", "source": "user_query"}
_USERS = ("user_id", "client_id", "session_id")
_ACTION = pl.col("action").str.to_lowercase().replace("click_through", "click")


def _values(table: JsonLines, fields: dict[str, str]) -> Iterator[pl.DataFrame]:
    wrapper = ("_source",) if "_source.query_id" in table.names else ()
    return table.values({name: (*wrapper, *path.split(".")) for name, path in fields.items()})


class Queries:
    """The query texts in all UBI files of one load."""

    def __init__(self) -> None:
        self.tables: list[JsonLines] = []

    @cached_property
    def texts(self) -> pl.DataFrame:
        is_query = pl.col("action").is_null() & pl.col("source").is_not_null()
        blocks = (block for table in self.tables for block in _values(table, _QUERY))
        queries = pl.concat(block.filter(is_query).select("id", "source") for block in blocks)
        return queries.group_by("id").agg(pl.col("source").min())


class UbiSource(Source):
    def __init__(
        self, file: InputFile, table: JsonLines, queries: Queries, plan: LayoutPlan
    ) -> None:
        super().__init__(file, table, "ubi")
        self._lines, self._queries = table, queries
        queries.tables.append(table)
        self._filter = RowFilter(self, plan.where, decimal=".")
        self.digest += self._filter.digest_suffix
        self.format += ", UBI"
        self.mapping = {
            "source": "user_query, joined on query_id",
            "target": _EVENT["target"],
            "weight": "click events",
            "impressions": "impression events",
            "position": _EVENT["position"],
        }
        chosen = plan.columns.get("user")
        users = () if chosen == "none" else (chosen,) if chosen else _USERS
        self._users = {f"user_{place}": field for place, field in enumerate(users)}
        self._named = dict.fromkeys(self._filter.columns.items(), "--where")
        """The flag that asked for each pair of a block's column and a JSON field."""
        if chosen:
            self._named |= dict.fromkeys(self._users.items(), "--user")
        if time := plan.columns.get("time"):
            self._named["time", time] = "--time"
            self.mapping["time"] = time
        if users:
            self.mapping["user"] = " or else ".join(users)

    def _blocks(self, repeat: int) -> Iterator[pl.DataFrame]:
        absent, has_events = list(self._named), False
        for block in _values(self._lines, _EVENT | self._users | dict(absent)):
            events = block.filter(pl.col("action").is_not_null() | pl.col("problem").is_not_null())
            has_events |= bool(len(events))
            absent = [(name, field) for name, field in absent if not events[name].count()]
            yield self._edges(self._filter(events, self.tally))
        if absent and has_events:
            fields, flag = [field for _, field in absent], self._named[absent[0]]
            raise InputError(f"No event in {self.name} has {fields}. Check {flag}.")

    def _edges(self, events: pl.DataFrame) -> pl.DataFrame:
        without = self.tally.without
        events = without(events, Rule("other events", ~_ACTION.is_in(["click", "impression"])))
        queries = self._queries.texts.join(events, on="id", how="semi")
        events = events.join(queries, on="id", how="left", maintain_order="left")
        events = events.with_columns(source=pl.coalesce("source", "own_query"), action=_ACTION)
        for action in ("click", "impression"):  # people also browse without searching
            for role, lacking in (("source", "a query"), ("target", "an object")):
                unusable = (trimmed(role) == "") & (pl.col("action") == action)
                events = without(events, Rule(f"{action}s without {lacking}", unusable))
        ordinal = pl.col("position")
        is_object = ordinal.str.contains(r'^\{.*"index":')  # as in UBI 1.0 to 1.2
        index = pl.when(is_object).then(ordinal).str.json_path_match("$.index")
        self.table.was_misread |= events.select(is_object.any()).item()
        return events.select(
            *("line", "raw", "problem", "source", "target", "^time$"),
            *([first_id(list(self._users)).alias("user")] if self._users else []),
            weight=(pl.col("action") == "click").cast(pl.Int8).cast(pl.String),
            impressions=(pl.col("action") == "impression").cast(pl.Int8).cast(pl.String),
            position=pl.when(is_object).then(index).otherwise(ordinal).fill_null("1"),
        )
