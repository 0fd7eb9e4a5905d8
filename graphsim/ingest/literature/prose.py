"""Read references that are written out, as Scopus and publishers write them."""

import html
import re

import regex

from graphsim.ingest.literature.work import Work, first_number, plain_text, surname, year_in
from graphsim.text.dois import dois_in

_SURNAME = r"\p{L}[\p{L}\p{M}'’‐-]*+(?: \p{L}[\p{L}\p{M}'’‐-]++){0,3}"
_INITIALS = r"(?:[‐-]?\p{L}\p{Ll}?\.[‐ -]?){1,5}+(?:,? ?Jr\.?|II+)?"
_GIVEN_NAMES = r"\p{Lu}[\p{L}'’‐-]++(?: \p{Lu}[\p{L}'’‐.-]*+){0,3}"
_SHORT_NAME = rf"{_SURNAME},? {_INITIALS}"
_FULL_NAME = rf"{_SURNAME}, {_GIVEN_NAMES}"
_OTHERS = r"(?i:et al\.?)"
_is_a_name = regex.compile(rf"{_SHORT_NAME}|{_FULL_NAME}|{_OTHERS}").fullmatch
_short_names = regex.compile(rf"(?:(?:& )?(?:{_SHORT_NAME}|{_OTHERS})(?:[,;] ?|$|(?=\()))+").match
_full_names = regex.compile(rf"(?:{_FULL_NAME}; )*{_FULL_NAME}, (?=.*,)").match

_YEAR = re.compile(r"\(((?:1[5-9]|20)\d\d)[a-z]?\)")
_PLACE = re.compile(
    r"(?i)(?:, ?(?P<volume>\d+(?:-\d+(?=, p))?)(?: ?\([^()]*\)|, [a-z]{0,5} ?\d[\w -]{0,12})?)?"
    r"(?:, ?(?:pp?\. ?(?P<page>[a-z]{0,3}\d[^,]*)|(?P<pages>\d+[-–]\d+)))?[,. ]*$"
)
_NO_REFERENCE = {"undefined", "no title captured", "ibid"}
_BETWEEN_REFERENCES = re.compile(r";(?!\d-[\dA-Za-z#](?!\w))\s*")  # some DOIs end in ;2-X


def written_references(cell: str) -> list[Work]:
    """Split a list of references. Semicolons part the references, but also a paper's authors."""
    references: list[str] = []
    is_open = False
    for piece in map(str.strip, _BETWEEN_REFERENCES.split(html.unescape(cell))):
        start = references[-1] if references else ""
        if is_open or _ends_the_title_of(start, piece) or _ends_the_note_of(start, piece):
            references[-1] += f"; {piece}"
        else:
            references.append(piece)
        is_open = bool(_is_a_name(piece))
    return [written_reference(text) for text in references if text]


def _ends_the_title_of(start: str, piece: str) -> bool:
    """A semicolon in a title leaves a piece with authors and no year, and then one with a year."""
    if re.search(r"\d", start) or not _YEAR.search(piece) or _short_names(piece):
        return False
    if _short_names(start):
        return True
    return bool(_full_names(f"{start},")) and not (_full_names(piece) and piece[0].isupper())


def _ends_the_note_of(start: str, piece: str) -> bool:
    """The older style may end in a note such as ", , London; New York: Wiley"."""
    has_a_note = re.search(r"\(\d{4}\) .*[.,] , \D*$", start)
    return bool(has_a_note) and not (re.search(r"\d|/", piece) or _short_names(piece))


def written_reference(text: str) -> Work:
    """Read "AUTHORS, TITLE, JOURNAL, 4, pp. 11-19, (2018)", also with the year before JOURNAL."""
    text = plain_text(text)
    if _YEAR.sub("", text).lower().strip("[],. ") in _NO_REFERENCE or _is_a_name(text):
        return Work()
    names = _short_names(text) or _full_names(text)
    rest = text[names.end() :] if names else text
    author = surname(text) if names else None
    known = Work(doi=next(iter(dois_in(text)), None), author=author, text=text)
    if not (years := list(_YEAR.finditer(rest))):
        return known._replace(year=year_in(re.sub(r"\S*/\S*|\d+[-–]\d+", "", rest)))
    year = years[-1]
    before, after = rest[: year.start()].strip(", "), rest[year.end() :]
    after = re.split(r"\. ,|, ,|\.? (?:https?:|doi:)", after)[0]  # notes follow
    is_year_last = not after.strip(",. ")
    described = before if is_year_last else after.lstrip(",. ")
    place = _PLACE.search(described)
    assert place
    volume, page = place["volume"], place["page"] or place["pages"]
    title, journal = _title_and_journal(described[: place.start()], bool(volume or page))
    if not is_year_last and before:
        title, journal = before, described[: place.start()]
    return known._replace(
        title=title or None,
        year=int(year[1]),
        journal=journal or None,
        volume=volume and first_number(volume),
        page=page and first_number(page),
    )


def _title_and_journal(text: str, is_in_a_journal: bool) -> tuple[str, str]:
    if not is_in_a_journal:
        return text, ""
    title, _, journal = text.rpartition(", ")
    return title, journal
