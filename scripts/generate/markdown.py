"""The few pieces of Markdown that the reference pages need."""

import re
from collections.abc import Iterable

GENERATED = "<!-- `make generate` writes this page from the code. Edit that. -->"


def prose(text: str) -> str:
    """Format flags and quoted commands as code, and escape any other markup."""
    text = re.sub(r"'(graphsim [^']+)'", r"`\1`", text)
    parts = text.split("`")
    for at in range(0, len(parts), 2):
        plain = re.sub(r"([*<])", r"\\\1", parts[at])
        parts[at] = re.sub(r"(?<![\w-])(--[a-z][a-z-]*)", r"`\1`", plain)
    return "`".join(parts)


def table(heading: str, rows: Iterable[tuple[str, str]]) -> str:
    """Return a table of terms, formatted as code, and their meanings."""
    cells = [
        (heading, "Meaning"),
        ("---", "---"),
        *((f"`{term}`", prose(text)) for term, text in rows),
    ]
    lines = (
        " | ".join(" ".join(cell.replace("|", r"\|").split()) for cell in row) for row in cells
    )
    return "\n".join(f"| {line} |" for line in lines)


def page(blocks: Iterable[str]) -> str:
    return "\n\n".join([GENERATED, *filter(None, blocks)]) + "\n"
