"""Suggest encodings for bytes that are not UTF-8."""

import re
import unicodedata
from itertools import pairwise

_MOST_SUGGESTIONS = 8
_CYRILLIC = "оеаинтсрвлкмдпуяыіьгзбч"
# Each encoding's languages, and their commonest letters: for East Asia, as a range of bytes.
_ENCODINGS: dict[str, tuple[str, str | tuple[bytes, bytes]]] = {
    "cp1252": ("Western", "éèêàâáãäåçíñóôõöøúüßæ"),
    "gb18030": ("Chinese, also GBK", (b"\xb0\xa1", b"\xd7\xf9")),
    "big5": ("traditional Chinese", (b"\xa4\x40", b"\xc6\x7e")),
    "shift_jis": ("Japanese", (b"\x81\x5b", b"\x98\x72")),
    "cp932": ("Japanese", (b"\x81\x5b", b"\x98\x72")),
    "euc_jp": ("Japanese", (b"\xa1\xbc", b"\xcf\xd3")),
    "cp949": ("Korean, also EUC-KR", (b"\xb0\xa1", b"\xc8\xfe")),
    "cp1251": ("Cyrillic", _CYRILLIC),
    "koi8_r": ("Cyrillic", _CYRILLIC),
    "cp866": ("Cyrillic", _CYRILLIC),
    "cp1250": ("Central European", "ąćęłńóśźżáčéěířšúůýžőűöüăîşţ"),
    "iso8859_2": ("Central European", "ąćęłńóśźżáčéěířšúůýžőűöüăîşţ"),
    "cp1254": ("Turkish", "çğıöşü"),
    "cp1257": ("Baltic", "āčēėįīšųūžąęõäöü"),
    "cp1253": ("Greek", "αοιετσνηυρπκμλςάέίόήύ"),
    "cp1255": ("Hebrew", "יוהלארתבמשנעםד"),
    "cp1256": ("Arabic", "اليمونرتبةعدسهفك"),
    "cp874": ("Thai", "านรอกเงมยลวดทสต่้ัีิะ"),
    "mac_roman": ("old Mac", "éèêàáãäçíñóöúüß"),
    "cp850": ("DOS", "éèêàáãäçíñóöúüß"),
}


def suggested_encodings(sample: bytes) -> str:
    """Return a line for each encoding, likeliest first, that shows how the sample reads in it."""
    readings: dict[str, str] = {}
    for encoding in _ENCODINGS:
        readings.setdefault(sample[:4000].decode(encoding, "replace"), encoding)
    best = sorted(readings, key=lambda text: -_likelihood(text, readings[text]))
    return "\n".join(
        f"  --encoding {readings[text]:<10} {_excerpt(text)!r} ({_ENCODINGS[readings[text]][0]})"
        for text in best[:_MOST_SUGGESTIONS]
    )


def _excerpt(text: str) -> str:
    cells = (cell.strip()[:30] for cell in re.split(r'[\n,;\t|"]', text) if not cell.isascii())
    return ", ".join(dict.fromkeys(cells))[:45]


def _likelihood(text: str, encoding: str) -> float:
    """Score a decoding by how common its letters are, and how well they fit their neighbours."""
    rare = [letter for letter in text if not letter.isascii()]
    common = sum(_is_common(letter, encoding) for letter in rare)
    slips = sum(_oddness(a, b) for a, b in pairwise(text) if not (a + b).isascii())
    return (common - slips - 3 * rare.count("\ufffd")) / max(len(rare), 1)


def _is_common(letter: str, encoding: str) -> bool:
    common = _ENCODINGS[encoding][1]
    if isinstance(common, str):
        return letter.lower() in common
    code = letter.encode(encoding, "ignore")
    return letter.isalpha() and common[0] <= code <= common[1]


def _oddness(first: str, second: str) -> float:
    if second == " " and unicodedata.name(first, "").startswith("CJK"):
        return 0.5  # Korean has spaces, and Chinese and Japanese few
    if not (first.isalpha() and second.isalpha()):
        return 0
    latin = [unicodedata.name(letter, "").startswith("LATIN") for letter in (first, second)]
    if latin[0] != latin[1] or (first.islower() and second.isupper()):
        return 1
    both_accented = all(latin) and not first.isascii() and not second.isascii()
    return 0.5 if both_accented or second.isupper() else 0
