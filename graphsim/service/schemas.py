"""These models check the requests' parameters, and describe them in OpenAPI."""

from functools import lru_cache
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, create_model

from graphsim import measures
from graphsim.arguments.parameters import fields_of
from graphsim.errors.python_terms import in_python_terms
from graphsim.ingest.limits import LONGEST_KEY
from graphsim.measures import Measure
from graphsim.measures.defaults import DEFAULT_SUGGESTER, SUGGESTING, given_settings
from graphsim.service.options import LARGEST_BASKET, LARGEST_SUBGRAPH, LONGEST_ANSWER, LONGEST_TEXT

Key = Annotated[str, Field(max_length=LONGEST_KEY)]
Limit = Annotated[int, Field(ge=1, le=LONGEST_ANSWER, description="The most entries to return.")]
Name = Annotated[str, Field(max_length=100)]
_SUGGESTING_NAMES = tuple(measure.name for measure in SUGGESTING)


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
