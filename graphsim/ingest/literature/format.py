"""An export format says how one database names its fields and writes its references."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from graphsim.ingest.layouts.columns import Columns
from graphsim.ingest.layouts.list_cells import NO_LIST, parsed_list
from graphsim.ingest.layouts.names import Names
from graphsim.ingest.literature.work import Work

Cells = dict[str, str]
"""A record's text for each of the format's fields. A field that the record lacks is empty."""


@dataclass(frozen=True)
class ExportFormat:
    name: str
    signatures: tuple[Names, ...]
    """A header that has all the names in one of these tuples has this format."""
    columns: Mapping[str, tuple[str, ...]]
    """The columns that may hold each field, best first.

    The fields are references, id, doi, title, abstract, year, authors, journal, volume and page.
    """
    references: Callable[[str], list[Work]]
    """It reads the references' cell, and raises a ValueError if that is broken."""
    to_add_references: str
    """How to export the records again with their references."""
    lists_ids: bool = False
    """The references are plain ids, so the file also makes sense as a plain table."""
    keeps_ids: bool = False
    """The papers' keys are the database's ids, and not their DOIs."""
    tidy: Callable[[Cells], Cells] = dict
    """It makes plain fields of those that the database writes in its own way."""
    confirms: Callable[[Columns], bool] = lambda columns: True
    """A further test, where other tables could have the signature."""


def elements(cell: str) -> list[Any]:
    """Read a list as JSON or a data frame writes it, or ids with some mark between them."""
    if cell in NO_LIST:
        return []
    if not cell.startswith(("[", "{")):
        return re.findall(r"[^\s|;,]+", cell)
    if not cell.endswith(("]", "}")):
        raise ValueError("the list is cut short")
    try:
        return [element for element in parsed_list(cell) if element not in (None, "")]
    except (SyntaxError, TypeError, RecursionError, MemoryError) as error:
        raise ValueError("the list is broken") from error


def as_id(value: object) -> str | None:
    if isinstance(value, dict | list):
        raise ValueError("an id is no text or number")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return None if value is None else str(value).strip() or None
