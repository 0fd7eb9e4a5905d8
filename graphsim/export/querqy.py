"""This is the syntax of Querqy's common rules, which has escapes for a few characters only."""

import re
from collections.abc import Iterable


def rule(query: str, instructions: Iterable[str]) -> bytes:
    """The quotes make it match the whole query."""
    lines = "".join(f"  {instruction}\n" for instruction in instructions)
    return f'"{escaped(query)}" =>\n{lines}\n'.encode()


def escaped(text: str) -> str:
    return re.sub(r'[\\"*#]', r"\\\g<0>", text)


def weight(value: float) -> str:
    return f"{max(value, 1e-6):.6f}"


def flaw_of_input(query: str) -> str | None:
    if re.search(r"\\(#|$)", query):
        return "a backslash at the end or before a #"
    return flaw_of_words(query)


def flaw_of_words(text: str) -> str | None:
    if ":" in text:
        return "a colon, which names a field"
    return None if re.search(r"[^\s\x00-\x1f]", text) else "no visible character"


def flaw_of_instruction(text: str) -> str | None:
    if re.search(r"\$\d", text):
        return "a $ before a digit, which is a placeholder"
    if text.rstrip().endswith("=>"):
        return "a => at the end, which starts a rule"
    return None
