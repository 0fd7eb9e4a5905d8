"""Read BibTeX, also as literature databases write it: with repeated keys and stray braces."""

import logging
import re
from functools import cache

from bibtexparser.entrypoint import parse_string
from pylatexenc.latex2text import LatexNodes2Text

from graphsim.ingest.decoding.lines import Lines
from graphsim.ingest.tables.fielded import CUT_SHORT, Entry, FieldedRecords, records_in

# It warns of records that `_by_lines` then reads, and we report the really bad ones.
logging.getLogger("bibtexparser.splitter").setLevel(logging.ERROR)

_ENTRY_START = re.compile(r"\s*@\w+\s*\{")
_FIELD_START = re.compile(r"(?m)^\s*([A-Za-z][\w -]{0,40}?)\s*=\s*\{")
_ACCENTED = re.compile(
    r"""\\["'`^~=.](\{\\?\w\}|\w)|\\[cvuHkr](\{\w\}| \w)|\\(ss|aa|ae|oe|[oOlLi])\b"""
)


def bibtex(lines: Lines) -> FieldedRecords:
    entries = []
    for number, record in records_in(lines, _ENTRY_START.match):
        raw = "\n".join(record)
        kind = raw.partition("{")[0].strip("@ \t").lower()
        if kind not in ("comment", "string", "preamble"):
            for fields in _parsed(raw) or [_by_lines(raw)]:
                plain = {name.lower(): _without_latex(value) for name, value in fields.items()}
                problem = None if plain else CUT_SHORT
                entries.append(Entry(number, raw, plain | {"bibtex-type": kind}, problem))
    return FieldedRecords(lines, "BibTeX", entries)


def _parsed(raw: str) -> list[dict[str, str]]:
    library = parse_string(raw)
    has_left_a_field = any(_FIELD_START.search(text.comment) for text in library.comments)
    if library.failed_blocks or has_left_a_field:
        return []
    return [{field.key: str(field.value) for field in entry.fields} for entry in library.entries]


def _by_lines(raw: str) -> dict[str, str]:
    """Read a whole record that BibTeX would refuse, by taking each field to start a line."""
    if not re.search(r"\}\s*,?\s*\}\s*$", raw):
        return {}
    _, *parts = _FIELD_START.split(raw)
    names, texts = [name.lower() for name in parts[::2]], parts[1::2]
    if names.count("title") > 1:  # two records ran into each other
        return {}
    return {name: text.rstrip("}, \n") for name, text in zip(names, texts, strict=True)}


def _without_latex(value: str) -> str:
    """Undo only accents, escapes and braces. Scopus escapes nothing, so % starts no comment."""
    value = _ACCENTED.sub(lambda found: _letter(found[0]), value)
    return re.sub(r"\\([&%_#$])|[{}]", r"\1", value)


@cache
def _letter(macro: str) -> str:
    return str(LatexNodes2Text().latex_to_text(macro))
