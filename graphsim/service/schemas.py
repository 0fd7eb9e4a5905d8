"""These models check the requests' parameters, and describe them in OpenAPI."""

from functools import lru_cache
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, create_model

from graphsim import measures
from graphsim.arguments.parameters import fields_of
from graphsim.errors import UsageError
from graphsim.errors.python_terms import in_python_terms
from graphsim.ingest.limits import LONGEST_KEY
from graphsim.jobs.recommend.options import RecommendOptions, TableFormat
from graphsim.jobs.recommend.request import Request
from graphsim.measures import Measure
from graphsim.measures.defaults import DEFAULT_SUGGESTER, SUGGESTING, given_settings
from graphsim.service.options import (
    LARGEST_BASKET,
    LARGEST_SUBGRAPH,
    LONGEST_ANSWER,
    LONGEST_FILTER,
    LONGEST_TEXT,
)

Key = Annotated[str, Field(max_length=LONGEST_KEY)]
Limit = Annotated[int, Field(ge=1, le=LONGEST_ANSWER, description="The most entries to return.")]
Name = Annotated[str, Field(max_length=100)]
Keys = Annotated[list[Key], Field(max_length=LONGEST_FILTER)]
_OPTIONS = {one.name: one for one in fields_of(RecommendOptions)}
_SUGGESTING_NAMES = tuple(measure.name for measure in SUGGESTING)


def _option(name: str) -> Any:
    declared = _OPTIONS[name]
    return Field(declared.default, description=in_python_terms(declared.metadata["help"]))


class Question(BaseModel):
    model_config = ConfigDict(extra="forbid")  # a misspelt parameter must not pass unnoticed

    graph: Name | None = Field(None, description="By default, the service's graph or 'default'.")
    format: Literal["json"] = "json"


class SimilarQuestion(Question):
    key: Key = Field(description="A query, or the id of a paper or item.")
    measure: Name | None = Field(None, description="A stored result. By default, the usual one.")
    side: Name | None = Field(None, description="queries or results; items or users.")
    limit: Limit | None = Field(None, description="The most entries to return. By default, all.")


class RecommendQuestion(Question):
    items: list[Key] = Field([], max_length=LARGEST_BASKET, description="The keys in the basket.")
    user: Key | None = Field(None, description="A stored user, in place of items.")
    measure: Name | None = Field(None, description="A stored result, or gcp.")
    limit: Limit = 10
    depth: int = Field(2, ge=1, le=10, description="gcp: the largest subset of the basket.")
    all_users: bool = Field(False, description="Every user's list, as rows that have a `user`.")
    format: TableFormat = Field("json", description="Only `all_users` takes another than json.")  # type: ignore[assignment]
    exclude: Keys | None = _option("exclude")
    only: Keys | None = _option("only")
    only_class: Keys | None = _option("only_class")
    fallback: bool = _option("fallback")
    recent: bool = _option("recent")
    min_rating: float | None = _option("min_rating")

    def request(self) -> Request:
        if self.format != "json" and not self.all_users:
            raise UsageError(f"--format {self.format!r} is only for all users. Leave it out.")
        options = RecommendOptions(**{name: getattr(self, name) for name in _OPTIONS})
        basket = self.items or None, self.user, self.all_users
        return Request(self.measure, self.limit, options, *basket, self.depth)


class TextQuestion(Question):
    text: str = Field(max_length=LONGEST_TEXT, description="What someone typed.")
    measure: Literal[_SUGGESTING_NAMES] = DEFAULT_SUGGESTER.name  # type: ignore[valid-type]
    limit: Limit = 10
    whole_graph: bool = Field(True, description="The service always reads the whole graph.")

    def chosen_measure(self) -> Measure:
        settings = given_settings({name: getattr(self, name) for name in _SETTINGS})
        return _measure(self.measure, **settings)


def _settings() -> dict[str, Any]:
    """Return a field for each parameter of the measures, which check the values themselves."""
    types = {name: type for one in SUGGESTING for name, type in one.annotations().items()}
    limits: dict[str, dict[str, Any]] = {"max_nodes": {"le": LARGEST_SUBGRAPH}}
    return {
        one.name: (
            types[one.name],
            Field(
                one.default,
                description=in_python_terms(one.metadata["help"]),
                **limits.get(one.name, {}),
            ),
        )
        for one in fields_of(*SUGGESTING)
    }


_SETTINGS = _settings()
_measure = lru_cache(maxsize=256)(measures.create)
SuggestQuestion = create_model("SuggestQuestion", __base__=TextQuestion, **_SETTINGS)


class Problem(BaseModel):
    error: str = Field(description="The cause, and what to do.")


class GraphHealth(BaseModel):
    ready: bool
    seconds_behind: float = Field(description="For how long a change has been waiting to be read.")
    error: str | None = Field(description="Why the last attempt to read it failed.")


class Health(BaseModel):
    ready: bool
    database: bool = Field(description="Neo4j last answered. The service answers without it.")
    graphs: dict[str, GraphHealth] = Field(description="Empty if a token is needed and not sent.")
