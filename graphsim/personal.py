"""Find e-mail addresses, phone and card numbers and street addresses in queries.

The patterns keep to what Rust's and Java's regular expressions share, so that Cypher can use them
too. They read lower case text with single spaces. They have no \\b, which is slow beyond ASCII.
"""

import polars as pl


def _any(*patterns: str) -> str:
    return f"(?:{'|'.join(patterns)})"


def _words(words: str) -> str:
    return _any(*words.split())


_START, _END = "(?:^|[^a-z0-9])", "(?:$|[^a-z0-9])"
# A number that goes on after a dash or a dot is part of a longer code.
_NUMBER_START = "(?:^|[^a-z0-9._/-]|[a-z][.])"
_NUMBER_END = "(?:$|[^a-z0-9._/-]|[./](?:$|[^0-9])|x[0-9])"
_WORD = "[^ 0-9,;:]{1,30}"

_EMAIL = _any(
    "[^ @]@[^ @]{0,60}[a-z][^ @]{0,60}[.][a-z]{2}",
    "[^ @] ?@ ?(?:gmail|yahoo|hotmail|outlook|icloud|aol)",
    "[^ ] ?[(\\[]at[)\\]] ?[a-z]",
    " at [a-z]+ dot [a-z]{2}",
)

_PHONE = _NUMBER_START + _any(
    "[+] ?[1-9](?:[ ()./-]{0,3}[0-9]){7,14}",
    "00 ?[1-9][0-9]{0,2}[ (-](?:[ ()./-]{0,2}[0-9]){8,12}",
    "(?:1[ .-]?)?[2-9][0-9]{2}[ .-]?[0-9]{3}[ .-][0-9]{4}",
    "(?:1[ .-]?)?[2-9][0-9]{2}[ .-]?[2-9][0-9]{6}",
    "[(][0-9]{2,5}[)](?:[ .-]?[0-9]){6,9}",
    "0[1-9](?:[ .-][0-9]{2}){4}",
    "0[1-9][0-9]{0,3}[ /-](?:[0-9]{6,8}|[0-9]{3,4}[ -][0-9]{3,4})",
    "07[0-9]{9}",
) + _NUMBER_END  # fmt: skip

_CARD = _any(
    "(?:4[0-9]{3}|5[1-5][0-9]{2}|2[2-7][0-9]{2}|35[0-9]{2}|6[0245][0-9]{2})(?:[ .-]?[0-9]{4}){3}",
    "3[04678](?:[ .-]?[0-9]){13}",
)

_HOUSE = "[1-9][0-9]{0,4}[a-z]?,?"
_NAME = f"(?:{_WORD} |[0-9]{{1,3}}(?:st|nd|rd|th) ){{1,3}}"
_STREET = _words("street st avenue ave road rd boulevard blvd lane ln drive dr court ct way place")
_ADDRESS = f"{_START}{_HOUSE} {_NAME}{_STREET}{_END}"
_PRODUCT = _any(
    f"[0-9] {_words('gb tb inch pack oz')} ",
    _words("hard flash usb wheel disk") + " drive",
    "xbox 360|jump street|street fighter|off road",
)


def is_personal(texts: pl.Series) -> pl.Series:
    """For each text, whether it holds personal details. A null holds none."""
    text = pl.col("text")
    plain = text.str.normalize("NFKC").str.to_lowercase().str.replace_all(r"\s+", " ")
    cards = text.str.extract_all(f"(?:^|[^0-9]){_CARD}(?:$|[^0-9])")
    found = (
        text.str.contains(_any(_EMAIL, _PHONE))
        | (text.str.contains(_ADDRESS) & ~text.str.contains(_PRODUCT))
        | cards.list.eval(_passes_luhn(pl.element())).list.any()
    )
    table = pl.DataFrame({"text": texts.cast(pl.String)}).select(plain)
    return table.select(found.fill_null(False)).to_series().alias(texts.name)


def _passes_luhn(numbers: pl.Expr) -> pl.Expr:
    digits = numbers.str.replace_all("[^0-9]", "").str.zfill(16)
    values = [digits.str.slice(at, 1).cast(pl.Int32) for at in range(16)]
    doubled = [2 * value % 10 + value // 5 for value in values[::2]]
    return pl.sum_horizontal(*doubled, *values[1::2]) % 10 == 0
