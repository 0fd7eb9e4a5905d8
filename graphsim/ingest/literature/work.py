"""A work is what an export says about one paper, in the paper's own record or in a reference."""

import html
import re
from typing import NamedTuple

from graphsim.text.words import plain_words, squashed

_MARKUP = re.compile(r"</?[A-Za-z][\w:]*(?:\s[^<>]*)?/?>")
_BLOCK_END = re.compile(r"</(?:\w+:)?(?:p|title|sec)>")
_INITIALS = re.compile(r"(?:[^\W\d_]\.-?)+|[^\W\d_]")
_PARTICLES = {"van", "von", "der", "den", "de", "del", "di", "da", "dos", "du", "la", "le", "el"}
_NOBODY = {"anonymous", "anon", "no", "undefined"}
_LONGEST_LABEL = 200


class Work(NamedTuple):
    doi: str | None = None
    id: str | None = None
    """The id that the export's database gave it."""
    keeps_id: bool = False
    """Its key is that id, even if it has a DOI."""
    title: str | None = None
    author: str | None = None
    """The first author's surname, from `surname`."""
    year: int | None = None
    journal: str | None = None
    volume: str | None = None
    page: str | None = None
    text: str | None = None
    """A reference's whole wording, or a record's abstract."""

    def label(self) -> str:
        """Return a key for a work without an identifier, such as "lind 1994 wall plants"."""
        place = [self.journal, self.volume and f"v{self.volume}", self.page and f"p{self.page}"]
        if self.title or (self.year and any(place)):
            parts = [self.author, str(self.year or ""), *([self.title] if self.title else place)]
            return " ".join(plain_words(" ".join(filter(None, parts))))[:_LONGEST_LABEL].strip()
        return " ".join(plain_words(self.text or ""))[:_LONGEST_LABEL].strip()


def plain_text(text: str) -> str:
    """Remove tags such as <i> and <jats:p>, and join the lines."""
    if "<" in text or "&" in text:
        text = _MARKUP.sub("", _BLOCK_END.sub(" ", html.unescape(text)))
    return " ".join(text.split())


def surname(authors: str) -> str | None:
    """Return the first surname of "Vale, R.; Okoro, T.", "Vale R" or "R. Vale", in lower case."""
    first = re.split(r"[,;\n]| and ", authors.strip("[*"), maxsplit=1)[0]
    words = [squashed(word) for word in first.split() if not _INITIALS.fullmatch(word)]
    name = ""
    for word in words:
        name += word
        if word not in _PARTICLES:
            break
    return name if name and name not in _NOBODY else None


def year_in(text: str) -> int | None:
    found = re.search(r"(?<!\d)(1[5-9]|20)\d\d(?!\d)", text)
    return int(found[0]) if found else None


def first_number(text: str) -> str | None:
    """Return the volume of "4(2)" or the first page of "R11-R19". An article may have "07B702"."""
    found = re.search(r"\d+([A-Za-z]\d+)?", text)
    return (found[0].lower().lstrip("0") or "0") if found else None
