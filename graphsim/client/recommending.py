"""These methods of the client recommend items."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Literal, Unpack, overload

from graphsim.arguments.parameters import FilePath, check
from graphsim.client.base import Connected, count, several, takes
from graphsim.client.reading import Library
from graphsim.jobs.recommend.options import RecommendOptions, TableFormat

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

    from graphsim.client.keywords import RecommendKeywords
    from graphsim.jobs.recommend.request import Request
    from graphsim.summaries import Similar

_BY_SUFFIX: dict[str, TableFormat] = {".parquet": "parquet", ".json": "json"}


def _request(measure: str | None, limit: int, given: Any, **basket: Any) -> Request:
    from graphsim.jobs.recommend.request import Request

    # Keys may come as a set, a column or an array, and as numbers.
    lists = {
        name: several(given[name])
        for name in ("exclude", "only", "only_class")
        if isinstance(given.get(name), Iterable)
    }
    options = RecommendOptions.of(given | lists, "recommend")
    return Request(measure, count("limit", limit), options, **basket)


class Recommending(Connected):
    @takes(RecommendOptions)
    def recommend(
        self,
        basket: str | Iterable[str] | None = None,
        *,
        user: str | None = None,
        reading_list: FilePath | None = None,
        measure: str | None = None,
        limit: int = 10,
        depth: int = 2,
        **options: Unpack[RecommendKeywords],
    ) -> list[Similar]:
        """Recommend for a basket or a stored user, from a stored result or by "gcp" to a `depth`.

        With `fallback`, each entry is a `Recommendation`, which says whether it is only `popular`.
        A paper may be named by its key, DOI or title. `reading_list` adds the papers in a file:
        one a line, or as BibTeX, RIS or CSV.

        >>> built = client.build_items("examples/baskets.csv", baskets=True, measure="slim")
        >>> [item.key for item in client.recommend(["bread", "jam"])]
        ['butter', 'milk']
        >>> client.recommend(user="a stranger", fallback=True, exclude=["bread"], limit=1)
        [Recommendation(key='milk', score=0.0, rank=1, title=None, popular=True)]
        """
        from graphsim.jobs.recommend.job import recommend

        items = None if basket is None else several(basket)
        if reading_list is not None:
            from graphsim.ingest.reading_list import read_reading_list

            items = [*(items or ()), *read_reading_list(reading_list)]
        user = None if user is None else str(user)
        request = _request(
            measure, limit, options, items=items, user=user, depth=count("depth", depth)
        )
        return recommend(self._database(), self.graph, request)

    @overload
    def recommend_all(
        self,
        *,
        measure: str | None = None,
        limit: int = 10,
        frame: Literal["polars"] = "polars",
        **options: Unpack[RecommendKeywords],
    ) -> pl.DataFrame: ...

    @overload
    def recommend_all(
        self,
        *,
        measure: str | None = None,
        limit: int = 10,
        frame: Literal["pandas"],
        **options: Unpack[RecommendKeywords],
    ) -> pd.DataFrame: ...

    @takes(RecommendOptions)
    def recommend_all(
        self,
        *,
        measure: str | None = None,
        limit: int = 10,
        frame: Library = "polars",
        **options: Unpack[RecommendKeywords],
    ) -> pl.DataFrame | pd.DataFrame:
        """Return every user's recommendations, as a Polars or pandas frame.

        >>> built = client.build_items("examples/ratings.csv", measure="slim")
        >>> client.recommend_all(limit=1).columns
        ['user', 'rank', 'key', 'score', 'title']
        """
        check("frame", frame, Library)
        request = _request(measure, limit, options, all_users=True)
        from graphsim.jobs.read.frames import for_pandas
        from graphsim.jobs.recommend.all_users import as_frame

        table = as_frame(self._database(), self.graph, request)
        return for_pandas(table) if frame == "pandas" else table

    @takes(RecommendOptions)
    def export_recommendations(
        self,
        output: FilePath | IO[bytes],
        *,
        measure: str | None = None,
        limit: int = 10,
        format: TableFormat | None = None,
        **options: Unpack[RecommendKeywords],
    ) -> int:
        """Write every user's recommendations to a path or a binary file; returns the row count.

        By default a path that ends in .parquet or .json gets that `format`, and any other CSV.
        """
        suffix = Path(output).suffix.lower() if isinstance(output, str | os.PathLike) else ""
        chosen = check("format", format or _BY_SUFFIX.get(suffix, "csv"), TableFormat)
        request = _request(measure, limit, options, all_users=True)
        from graphsim.jobs.recommend.all_users import to_file

        return to_file(self._database(), self.graph, request, output, chosen)
