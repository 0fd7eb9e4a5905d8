"""What the search engines of the benchmarks are given."""

from collections.abc import Collection
from typing import Any

Suggestions = list[dict[str, Any]]
"""An answer of `graphsim serve` to GET /suggest."""


def products(titles: dict[str, str], sold_out: Collection[str]) -> list[dict[str, Any]]:
    """Return documents with the fields of the set-ups in examples/."""
    return [
        {"id": id, "title": title, "in_stock": id not in sold_out} for id, title in titles.items()
    ]
