"""Recognise a DOI however it is spelled, and give it one spelling: lower case, with no prefix."""

import re
from urllib.parse import unquote

DOI_PREFIX = r"(?i)^\s*(?:(?:https?://)?(?:dx\.|www\.)?doi\.org/|info:doi/|doi[:\s]\s*)*"
BARE_DOI = r"10\.\d{4,9}/\S+"
_HYPHENS = dict.fromkeys(map(ord, "‐‑‒–—−"), "-")
_CLOSING = {")": "(", "]": "[", ">": "<", "}": "{"}


def as_doi(text: str) -> str | None:
    """Return the DOI if the text is nothing else, as in "https://doi.org/10.5555/MOSS"."""
    bare = re.sub(DOI_PREFIX, "", text).strip()
    if "doi.org/" in text.lower():
        bare = unquote(bare)
    return bare.lower().translate(_HYPHENS) if re.fullmatch(BARE_DOI, bare) else None


def dois_in(text: str) -> list[str]:
    """Return the DOIs in a sentence, without the punctuation that follows them."""
    found = re.findall(r'(?i)(?<![\d.])10\.\d{4,9}(?:/|%2f)[^\s"]+', text)
    return [doi for one in found if (doi := as_doi(_without_punctuation(unquote(one))))]


def _without_punctuation(doi: str) -> str:
    while doi[-1] in ".,;:" or doi.count(doi[-1]) > doi.count(_CLOSING.get(doi[-1], doi[-1])):
        doi = doi[:-1]
    return doi
