"""Decide which column plays which role, or ask for the flag that settles it."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from graphsim.errors import InputError, did_you_mean

_NUMBER = re.compile(r"[-+]?[\d.,' ]*\d(?:[eE][-+]?\d+)? ?%?")
_ODD_VALUES = ("", "na", "null", "none", "nan", "inf", "infinity")


class Record(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Role:
    name: str
    usual: tuple[str, ...]
    required: bool = False
    numeric: bool = False
    chosen: str | None = None
    """What the user's flag says: a name, a number from 1, or "none"."""
    ordered: bool = False
    """The usual names are in order of preference, so several of them are no ambiguity."""
    default: int | None = None
    """The position, from 1, in a file without a header."""


@dataclass(frozen=True)
class Columns:
    positions: dict[str, int]
    names: list[str] = field(default_factory=list)
    header_line: int = 0
    width: int = 0

    def describe(self, role: str) -> str:
        at = self.positions[role]
        return self.names[at].strip() if at < len(self.names) else f"column {at + 1}"


def simple(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _candidates(role: Role, cells: list[str]) -> list[int]:
    names = [simple(cell) for cell in cells]
    if role.chosen:
        exact = [at for at, cell in enumerate(cells) if cell.strip() == role.chosen]
        alike = [at for at, name in enumerate(names) if name and name == simple(role.chosen)]
        if role.chosen.isdecimal():
            return [int(role.chosen) - 1] if 0 < int(role.chosen) <= len(cells) else exact
        return exact or alike
    found = [at for at, name in enumerate(names) if name in role.usual]
    if role.ordered and found:
        return [min(found, key=lambda at: role.usual.index(names[at]))]
    return found or [at for at, name in enumerate(names) if name == role.name]


def recognised(roles: list[Role], cells: list[str]) -> int:
    """For how many roles the cells hold a name."""
    names = {simple(cell) for cell in cells} - {""}
    return sum(
        not names.isdisjoint((*role.usual, role.name))
        or (_is_name(role) and simple(str(role.chosen)) in names)
        for role in roles
    )


def _is_name(role: Role) -> bool:
    return bool(role.chosen) and role.chosen != "none" and not str(role.chosen).isdecimal()


def find_header(roles: list[Role], head: list[Record], has_header: bool | None) -> Record | None:
    """The header among the first records, below any title rows."""
    if has_header is False or not head:
        return None
    width = usual_width(head)
    first = next(
        record for record in head if _filled(record) >= min(width, 2) or record is head[-1]
    )
    best = max(head[:50], key=lambda record: recognised(roles, record.cells))
    # Full rows above it are data, not titles, and then it is data too.
    full_above = sum(
        r.line < best.line and _filled(r) >= _filled(best) for r in head if r.cells[0][:1] != "#"
    )
    named = recognised(roles, best.cells) if full_above < 3 else 0
    if named >= 2 or (named and any(map(_is_name, roles)) and _filled(best) >= min(width, 2)):
        return best
    if has_header or (named and len(roles) == 1 and best is first):
        return first
    # Otherwise only words above a column of numbers give a header away.
    below = [record.cells for record in head if record.line > first.line]
    if first.cells[0].startswith("#") or any(map(is_number, first.cells)):
        return None
    for at, cell in enumerate(first.cells):
        column = [cells[at] for cells in below if at < len(cells)]
        if simple(cell) not in _ODD_VALUES and column and all(map(is_number, column)):
            return first
    return None


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip()))


def _filled(record: Record) -> int:
    return sum(bool(cell.strip()) for cell in record.cells)


def usual_width(head: list[Record]) -> int:
    widths = Counter(len(record.cells) for record in head if not record.cells[0].startswith("#"))
    return max(widths, key=lambda width: (widths[width], width), default=0)


def map_columns(
    name: str, roles: list[Role], head: list[Record], header: Record | None, hint: str
) -> Columns:
    width = len(header.cells) if header else usual_width(head)
    cells = header.cells if header else [""] * width
    positions: dict[str, int] = {}
    # Flags first: a column that a flag took is no candidate for another role.
    for role in sorted(roles, key=lambda role: not role.chosen):
        if role.chosen == "none" and not role.required:
            continue
        found = [
            at for at in _candidates(role, cells) if role.chosen or at not in positions.values()
        ]
        if not found and not role.chosen and role.default and role.default <= width:
            found = [role.default - 1] if not header or not recognised(roles, cells) else []
        if len(found) > 1:
            options = " or ".join(f"{cells[at].strip()!r} (column {at + 1})" for at in found)
            raise InputError(
                f"{name}: the {role.name} could be {options}. Pick one with --{role.name}."
            )
        if found:
            positions[role.name] = found[0]
        elif role.chosen or role.required:
            raise _not_found(name, role, head, header, width, hint)
    if len(set(positions.values())) < len(positions):
        raise InputError(f"{name}: one column was given two roles. Check the column flags.")
    return Columns(positions, header.cells if header else [], header.line if header else 0, width)


def _not_found(
    name: str, role: Role, head: list[Record], header: Record | None, width: int, hint: str
) -> InputError:
    cells = [cell.strip()[:40] for cell in (header or head[0]).cells[:30]]
    seen = (
        f"Its columns are {cells}."
        if header
        else f"It has no known header, and starts with {cells}."
    )
    if role.chosen:
        return InputError(
            f"{name} has no column {role.chosen!r}.{did_you_mean(role.chosen, cells)} {seen} "
            f"Give --{role.name} a name, or a number from 1 to {width}."
        )
    return InputError(f"{name}: cannot tell which column is the {role.name}. {seen} {hint}")
