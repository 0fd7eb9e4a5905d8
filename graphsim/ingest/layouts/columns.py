"""Decide which column plays which role, or ask for the flag that settles it."""

import re
from dataclasses import dataclass

from graphsim.errors import InputError, did_you_mean
from graphsim.ingest.layouts.names import TO, Names, simple
from graphsim.ingest.numbers import AS_ASCII
from graphsim.ingest.tables.table import Grid, NamedColumns

_NUMBER = re.compile(r"[-+]?[\d.,'’ \u00a0\u202f]*\d(?:[eE][-+]?\d+)? ?%?")
_TO_ASCII = str.maketrans(AS_ASCII)


@dataclass(frozen=True)
class Role:
    name: str
    usual: Names
    also: Names = ()
    """Further names, which are tried in this order if no column has a usual name."""
    required: bool = False
    numeric: bool = False
    chosen: str | None = None
    """The column that the user chose: a name, a number from 1, or "none"."""
    ordered: bool = False
    """The usual names are in order of preference, so several of them are no ambiguity."""
    default: int | None = None
    """The position, from 1, in a file without a header."""

    @property
    def is_chosen_by_name(self) -> bool:
        return bool(self.chosen) and self.chosen != "none" and not str(self.chosen).isdecimal()


@dataclass(frozen=True)
class Columns:
    """A table's columns, once it is known whether the table has a header."""

    file: str
    table: Grid | NamedColumns
    names: list[str]
    """The header's cells. The list is empty if there is no header."""
    samples: list[list[str]]
    """Each column's values in the first rows."""
    header_line: int = 0

    @property
    def width(self) -> int:
        return len(self.samples)

    def name(self, at: int) -> str:
        return self.names[at].strip() if at < len(self.names) else ""

    def describe(self, at: int) -> str:
        return self.name(at) or f"column {at + 1}"

    def as_flag(self, at: int) -> str:
        return repr(self.name(at)) if self.name(at) else str(at + 1)

    def values(self, at: int) -> list[str]:
        return [value.strip() for value in self.samples[at] if value.strip()]

    def holds_lists(self, at: int) -> bool:
        return isinstance(self.table, NamedColumns) and at in self.table.lists

    def named(self, wanted: Names) -> list[int]:
        return [at for at, name in enumerate(self.names) if simple(name) in wanted]

    def chosen(self, choice: str, flag: str) -> list[int]:
        """Return the columns that a flag's name or number can mean. Raise if there is none."""
        if choice.isdecimal() and 0 < int(choice) <= self.width:
            return [int(choice) - 1]
        exact = [at for at in range(len(self.names)) if self.name(at) == choice]
        if found := exact or (self.named((simple(choice),)) if simple(choice) else []):
            return found
        raise InputError(
            f"{self.file} has no column {choice!r}.{did_you_mean(choice, self.names)} "
            f"{self.listing()} Give {flag} a name, or a number from 1 to {self.width}."
        )

    def listing(self) -> str:
        if self.names:
            return f"Its columns are {[name.strip()[:40] for name in self.names[:30]]}."
        first = [sample[0].strip()[:40] for sample in self.samples[:30] if sample]
        return f"It has no known header, and starts with {first}."


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.translate(_TO_ASCII).strip()))


def recognised(roles: list[Role], cells: list[str]) -> int:
    """Count the roles that one of these header cells is a name for."""
    names = {simple(cell) for cell in cells} - {""}
    return sum(
        not names.isdisjoint((*role.usual, *role.also, role.name))
        or (role.is_chosen_by_name and simple(str(role.chosen)) in names)
        for role in roles
    )


def map_columns(columns: Columns, roles: list[Role], hint: str) -> dict[str, int]:
    """Return the position of each role that has a column."""
    roles = [role for role in roles if role.chosen != "none" or role.required]
    positions: dict[str, int] = {}
    # Flags first: a column that a flag took is no candidate for another role.
    for role in sorted(roles, key=lambda role: not role.chosen):
        found = _candidates(columns, role, set(positions.values()))
        found = [at for at in found if not columns.holds_lists(at)] or found
        if len(found) > 1:
            options = " or ".join(f"{columns.name(at)!r} (column {at + 1})" for at in found)
            raise InputError(
                f"{columns.file}: the {role.name} could be {options}. Pick one with --{role.name}."
            )
        if found:
            positions[role.name] = found[0]
    positions |= _by_position(columns, roles, positions)
    for role in roles:
        if role.required and role.name not in positions:
            raise InputError(
                f"{columns.file}: cannot tell which column is the {role.name}. "
                f"{columns.listing()} {hint}"
            )
    if len(set(positions.values())) < len(positions):
        raise InputError(
            f"{columns.file}: one column was given two roles. Check the columns that you named."
        )
    return {role.name: positions[role.name] for role in roles if role.name in positions}


def _candidates(columns: Columns, role: Role, taken: set[int]) -> list[int]:
    if role.chosen:
        return columns.chosen(role.chosen, f"--{role.name}")

    def free(wanted: Names) -> list[int]:
        found = [at for at in columns.named(wanted) if at not in taken]
        return sorted(found, key=lambda at: wanted.index(simple(columns.names[at])))

    if usual := free(role.usual):
        return usual[:1] if role.ordered else sorted(usual)
    for at in free(role.also):
        if not role.numeric or _holds_numbers(columns.values(at)):
            return [at]
    # "Source" alone is where an order or a visit came from.
    return free((role.name,)) if role.name != "source" or columns.named(TO) else []


def _holds_numbers(values: list[str]) -> bool:
    numbers = sum(is_number(value) or value.lower() in ("true", "false") for value in values)
    return 2 * numbers >= len(values)


def _by_position(columns: Columns, roles: list[Role], found: dict[str, int]) -> dict[str, int]:
    """Return the layout's usual positions for the roles that were not found by name."""
    has_known_names = bool(recognised(roles, columns.names))
    in_usual_order = all(
        found[role.name] + 1 == role.default
        for role in roles
        if role.name in found and role.default
    )
    return {
        role.name: role.default - 1
        for role in roles
        if role.default
        and role.default <= columns.width
        and role.name not in found
        and role.default - 1 not in found.values()
        and (not has_known_names or (role.required and in_usual_order and role.name != "key"))
    }
