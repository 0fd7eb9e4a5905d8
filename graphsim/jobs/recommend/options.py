"""These options say which items may be recommended, and how much a basket's items count."""

from typing import Literal

from graphsim.arguments.parameters import Parameters, parameter

GCP = "gcp"
TableFormat = Literal["csv", "spreadsheet", "parquet", "json"]

FILTERS, _BASKET = "Which items", "The basket"


class RecommendOptions(Parameters):
    headings = (FILTERS, _BASKET)

    exclude: list[str] | None = parameter(
        None, "Leave out this item; may be repeated.", takes="KEY"
    )
    only: list[str] | None = parameter(
        None, "Recommend only among these items; may be repeated.", takes="KEY"
    )
    only_class: list[str] | None = parameter(
        None, "Recommend only items of this class, or category; may be repeated.", takes="NAME"
    )
    fallback: bool = parameter(
        False, "Fill a short list with popular items, also for an unknown user or basket."
    )
    recent: bool = parameter(
        False,
        "Recent items count more: a basket's last ones, or a user's by the load's --time.",
        heading=_BASKET,
    )
    min_rating: float | None = parameter(
        None, "A user's items with a lower rating do not count.", heading=_BASKET, at_least=0
    )
