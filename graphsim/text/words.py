"""This module normalises keys, and splits and stems words."""

import re
import unicodedata
from functools import cache

from graphsim.errors import UsageError, did_you_mean

_WORD = re.compile(r"[^\W_][\w\u0300-\u036f\u0900-\u0dff]*")
_POSSESSIVE = re.compile(r"(?<=\w)['’]s\b")
# General English lists also drop words such as "computer" and "free", which searchers mean.
_ENGLISH_STOP_WORDS = frozenset(
    "a an and are as at be but by for from if in into is it of on or such that the their then "  # noqa: SIM905
    "there these they this to was will with".split()
)
LUCENE_STOP_WORDS = (_ENGLISH_STOP_WORDS - {"from"}) | {"no", "not"}
"""These are the stop words of Lucene's English analyzer, which Solr and Elasticsearch use."""


def plain_key(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip()


def query_key(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text.lower()).split())


def words(text: str) -> list[str]:
    return _WORD.findall(_POSSESSIVE.sub("", query_key(text)))


def plain_words(text: str) -> list[str]:
    """Split a text into words, in lower case and without accents."""
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
        text = unicodedata.normalize("NFC", text)
    return re.findall(r"[^\W_]+", text.casefold())


def squashed(text: str) -> str:
    """Keep only the letters and digits, since databases differ in their spaces and hyphens."""
    return "".join(plain_words(text))


class Language:
    """A language is a Snowball stemmer and stop words. The name "none" leaves words as they are."""

    def __init__(self, name: str) -> None:
        import Stemmer

        known = [*Stemmer.algorithms(), "none"]
        if name not in known:
            raise UsageError(
                f"--language {name!r} has no stemmer.{did_you_mean(name, known)} "
                f"Choose from: {', '.join(known)}."
            )
        self._stemmer = None if name == "none" else Stemmer.Stemmer(name)
        self._stop_words = _stop_words(name)

    def content_words(self, text: str) -> list[str]:
        """Return the words without stop words and punctuation, unless nothing else is there."""
        every = words(text)
        return [word for word in every if word not in self._stop_words] or every or [text]

    def stems(self, some_words: list[str]) -> list[str]:
        return list(self._stemmer.stemWords(some_words)) if self._stemmer else some_words

    def terms(self, text: str) -> list[str]:
        return self.stems(self.content_words(text))


@cache
def _stop_words(language: str) -> frozenset[str]:
    if language in ("english", "porter"):
        return _ENGLISH_STOP_WORDS
    import stop_words

    return frozenset(stop_words.safe_get_stop_words(language))


def with_noun(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}" if count == 1 else f"{count:,.0f} {noun}s"
