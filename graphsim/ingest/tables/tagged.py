"""Read records whose lines start with a two-letter tag: RIS, and Web of Science's plain text."""

import re
from collections.abc import Callable

from rispy import RisParser, WokParser

from graphsim.ingest.decoding.lines import Lines
from graphsim.ingest.tables.fielded import CUT_SHORT, Entry, FieldedRecords, records_in

_REPEATED = ["AU", "A1", "CR"]
_NOTE_OF_REFERENCES = re.compile(r"(?i)references:\s*")


class _SameTags(dict[str, str]):
    """rispy would rename the tags, and set those that it does not know apart."""

    def __missing__(self, tag: str) -> str:
        return tag


class _Ris(RisParser):  # type: ignore[misc]
    def parse_line(self, line: str) -> tuple[str | None, str]:
        """Scopus puts its references into one of several notes, so they get a tag of their own."""
        tag, content = super().parse_line(line[:2].upper() + line[2:] if _is_ris(line) else line)
        if tag == "N1" and (start := _NOTE_OF_REFERENCES.match(content)):
            return "references", content[start.end() :]
        return tag, content


def _is_ris(line: str) -> bool:
    return line[2:5] == "  -"


def ris(lines: Lines) -> FieldedRecords:
    return FieldedRecords(lines, "RIS", _entries(lines, _Ris, "TY  -"))


def web_of_science(lines: Lines) -> FieldedRecords:
    return FieldedRecords(lines, "tagged text", _entries(lines, WokParser, "PT "))


def _record_starts(start: str) -> Callable[[str], bool]:
    """Any field opens a record after the end of another, so a broken first line loses nothing."""
    is_open = False

    def starts(line: str) -> bool:
        nonlocal is_open
        is_field = line[2:].startswith(start[2:]) and re.match(r"(?!FN|VR|E[RF])[A-Z][A-Z\d]", line)
        opens = line.upper().startswith(start) or bool(is_field and not is_open)
        is_open = opens or (is_open and not re.match(r"(?i)ER(\s|$)", line))
        return opens

    return starts


def _entries(lines: Lines, parser_type: type[RisParser], start: str) -> list[Entry]:
    parser = parser_type(mapping=_SameTags(), list_tags=_REPEATED, delimiter_tags_mapping={})
    entries = []
    for number, record in records_in(lines, _record_starts(start)):
        try:
            parsed = parser.parse_lines(iter([start, *filter(str.strip, record)]))
        except KeyError:  # text that continues no field
            parsed = []
        fields = {
            tag: "\n".join(value) if isinstance(value, list) else value
            for tag, value in (parsed[0] if parsed else {}).items()
        }
        entries.append(Entry(number, "\n".join(record), fields, None if parsed else CUT_SHORT))
    return entries
