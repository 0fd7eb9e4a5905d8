"""Notice an order export whose SKUs are missing, as they are unless the seller typed them."""

from graphsim.errors import InputError
from graphsim.ingest.layouts.columns import Columns
from graphsim.ingest.layouts.names import names, simple

_STAND_INS = names("listingid variantid productid itemid itemname productname title")
_NOTHING = ("", "na", "none", "null", "nan")


def unnamed_items(columns: Columns, at: int) -> list[str]:
    """Raise if most rows lack an item, and else return a note if some do.

    Only the user can pick another column, since all later loads must use the same one.
    """
    rows, empty = len(columns.samples[at]), _empty_cells(columns, at)
    others = [other for other in columns.named(_STAND_INS) if _empty_cells(columns, other) < empty]
    if not others:
        return []
    others.sort(key=lambda other: _STAND_INS.index(simple(columns.name(other))))
    flags = " or ".join(f"--target {columns.as_flag(other)}" for other in others[:3])
    fault = f"the column {columns.as_flag(at)} is empty in {empty} of the first {rows} rows"
    if 2 * empty > rows:
        raise InputError(
            f"{columns.file}: {fault}, so it cannot tell the items apart. Pass {flags}."
        )
    return [f"{fault}; to tell the items apart by another, pass {flags}"]


def _empty_cells(columns: Columns, at: int) -> int:
    return sum(simple(cell) in _NOTHING for cell in columns.samples[at])
