"""The plan of this step holds what the user has said about a file's rows and columns."""

from collections.abc import Mapping
from dataclasses import dataclass

from graphsim.domain.kinds import Kind


@dataclass(frozen=True)
class LayoutPlan:
    kind: Kind
    columns: Mapping[str, str]
    """The column that the user chose for some roles: a name, a number from 1, or "none"."""
    header: bool | None
    skip_lines: int | None
    where: list[str] | None
    list_separator: str | None
    whole_ids: bool
    decimal: str | None
    preset: str | None
    baskets: bool = False
    as_table: bool = False
    merge_dois: bool = False
    is_before_version_5: bool = False
    """Read as the reader did until then (`catalog.READER`), to take one of its loads back."""
