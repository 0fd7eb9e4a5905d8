"""This module prints a command's output as a table, JSON or CSV."""

import csv
import json
import re
import sys
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

Row = dict[str, Any]


def print_json(value: Any) -> None:
    print(_json(value, indent=2))


def _json(value: Any, indent: int | None = None) -> str:
    # Other encodings would print missing characters as Python's escapes, which are invalid JSON.
    is_unicode = (sys.stdout.encoding or "utf-8").lower().startswith("utf")
    return json.dumps(value, indent=indent, ensure_ascii=not is_unicode, default=asdict)


def readable(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int) or (
        isinstance(value, float) and (value.is_integer() or value >= 1000)
    ):
        return f"{value:,.0f}"
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, dict):
        return ", ".join(
            f"{name} {readable(part)}" for name, part in value.items() if part is not None
        )
    if isinstance(value, list | tuple):
        return ", ".join(map(readable, value))
    # Control characters in a key must not drive the terminal.
    return re.sub(
        r"[\x00-\x1f\x7f-\x9f]", lambda c: repr(c[0])[1:-1], "" if value is None else str(value)
    )


def print_rows(
    rows: Sequence[Row], format: str, columns: Sequence[str] = (), hide_empty: bool = True
) -> None:
    columns = columns or list(rows[0] if rows else ())
    if format == "json":
        print_json(rows)
    elif format == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows([_cell(row[name]) for name in columns] for row in rows)
    elif rows:
        filled = [name for name in columns if any(row[name] is not None for row in rows)]
        _print_table(rows, filled if hide_empty else list(columns))


def _cell(value: Any) -> Any:
    return _json(value) if isinstance(value, dict | list | tuple) else value


def _print_table(rows: Sequence[Row], columns: list[str]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in columns:
        numeric = all(type(row[name]) in (int, float) for row in rows)
        table.add_column(Text(name), justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(readable(row[name])) for name in columns))
    console = Console(width=None if sys.stdout.isatty() else 10_000)
    with console.capture() as captured:
        console.print(table)
    print(*(line.rstrip() for line in captured.get().splitlines()), sep="\n")


def print_summary(summary: Any, format: str, hidden: Sequence[str] = (), **shown: Any) -> None:
    """Print one record. A table omits `hidden` and empty fields, and `shown` overrides fields."""
    row = summary if isinstance(summary, dict) else asdict(summary)
    if format == "json":
        print_json(row)
    elif format == "csv":
        print_rows([row], format)
    else:
        row = {
            k: v
            for k, v in (row | shown).items()
            if k not in hidden and v is not None and v is not False
        }
        for name, value in row.items():
            print(f"{name.replace('_', ' '):<{max(map(len, row))}}  {readable(value)}")
