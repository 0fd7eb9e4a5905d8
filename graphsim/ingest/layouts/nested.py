"""Read fields inside lists of objects, such as a session's events, as a row for each object."""

from dataclasses import replace

from graphsim.errors import InputError
from graphsim.ingest.layouts.columns import Role, recognised
from graphsim.ingest.layouts.filters import filtered_columns
from graphsim.ingest.layouts.names import simple
from graphsim.ingest.layouts.plan import LayoutPlan
from graphsim.ingest.tables.table import NamedColumns


def with_lists_opened(
    file: str, table: NamedColumns, roles: list[Role], plan: LayoutPlan
) -> tuple[NamedColumns, LayoutPlan]:
    """Return the table whose rows hold all the named fields, and a plan that names the keys."""
    found = _by_last_part(table, roles)
    chosen = {role: name.replace("[]", "") for role, name in plan.columns.items()}  # as in jq
    plan = replace(plan, columns=chosen | found)
    named = [*plan.columns.values(), *filtered_columns(plan.where)]
    while around := next(filter(None, (_list_around(table, name) for name in named)), None):
        if table.opened_list and not around.startswith(f"{table.opened_list}."):
            raise InputError(
                f"{file}: the fields that you named are in two lists, {table.opened_list!r} and "
                f"{around!r}, whose objects cannot be paired. Name fields of only one list."
            )
        table = table.by_objects_of(around)
    keys = {role: name for role, name in found.items() if name in table.names}  # and no objects
    return table, replace(plan, columns=chosen | keys)


def _by_last_part(table: NamedColumns, roles: list[Role]) -> dict[str, str]:
    """Find the keys that have no column of their own name, as the item in "lines.sku"."""
    found = {}
    for role in roles:
        known = (*role.usual, *role.also)
        is_open = role.required and not (role.chosen or role.default)
        if is_open and not recognised([role], table.names):
            fitting = [name for name in table.names if simple(name.rpartition(".")[2]) in known]
            if len(fitting) == 1:
                found[role.name] = fitting[0]
    return found


def _list_around(table: NamedColumns, name: str) -> str | None:
    lists = (one for one in table.object_lists if name.lower().startswith(f"{one.lower()}."))
    return next(lists, None)
