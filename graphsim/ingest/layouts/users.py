"""Find the columns of a click log that say who clicked."""

import polars as pl

from graphsim.ingest.layouts import names as called
from graphsim.ingest.layouts.columns import Columns
from graphsim.ingest.layouts.known import FileLayout
from graphsim.ingest.layouts.source import trimmed

_NOBODY = r"(?i)^(|-+|-1|null|none|nil|nan|n/?a|unknown|undefined|anon(ymous)?|guest|\(not set\))$"


def user_columns(
    columns: Columns, layout: FileLayout, taken: set[int], chosen: str | None
) -> list[int]:
    """Find the users' columns: by the flag, else by name, with accounts before sessions."""
    if chosen:
        return [] if chosen == "none" else columns.chosen(chosen, "--user")[:1]
    if not layout.has_users:
        return []
    if not columns.names and (position := layout.positions.get("user")):
        return [position - 1] if position - 1 not in taken else []
    named = (at for name in called.SEARCHER for at in columns.named((name,)))
    free = (at for at in named if at not in taken)
    return [at for at in free if columns.samples[at] and not columns.holds_lists(at)]


def first_id(columns: list[str]) -> pl.Expr:
    """Give each row the first id in these columns, passing over words such as "anonymous"."""
    ids = map(trimmed, columns)
    return pl.coalesce(pl.when(~user.str.contains(_NOBODY)).then(user) for user in ids)
