"""This module finds e-mail addresses, phone and card numbers and street addresses in queries.

The patterns read lower case text with single spaces. They keep to what the regular expressions of
Polars and of Java share, because rewrites_or_nearest.cypher carries them too: run
`make generate` after a change. They have no word boundary, which is slow beyond ASCII, and repeat
no group without a bound, which overflows Java's stack on a long query.
"""

import re
import unicodedata
from collections.abc import Callable

import polars as pl


def _any(*patterns: str) -> str:
    return f"(?:{'|'.join(patterns)})"


def _words(words: str) -> str:
    return _any(*words.split())


_START, _END = "(?:^|[^a-z0-9])", "(?:$|[^a-z0-9])"
_CLAUSE_START = "(?:^|[,:] ?| (?:to|at|near|from|address|is) )"
_WORD = "[^ 0-9,;:()]{1,30}"

_EMAIL = _any(
    "[^ @](?:@|%40)[^ @]{1,80}[.][^ -@]{2}",  # digits and most signs lie from space to @
    "[^ ](?: ?@ ?| at )(?:gmail|hotmail|yahoo[ .,]|outlook[.]|icloud[.]|aol[ .,])",
    "[^ ] ?[(\\[]at[)\\]] ?[a-z]",
    " at [^ ]{1,40} dot [a-z]{2}",
)

# A number that a dash, dot or slash ties to more digits or letters is part of a longer code.
_NUMBER_START = "(?:^|[^a-z0-9._/-]|[^0-9][./]| -)"
_NUMBER_END = "(?:$|[^a-z0-9._/-]|[./](?:$|[^0-9])|x[0-9])"
_GAP = "[ ./‐–-]"
_CALL = _words("tel telephone phone call mobile cell fax whatsapp tél telefon telefone teléfono")
_MARKED_PHONE = _any(
    f"[+] ?[1-9](?:[ ()./‐–-]{{0,3}}[0-9]){{7,14}}{_NUMBER_END}",
    f"{_START}{_CALL}(?: me| at| on| number| no){{0,3}}[ .:#]{{0,3}}"
    f"(?:[0-9]{{3}}[ -][0-9]{{4}}|[0-9](?:{_GAP}?[0-9]){{8,10}}){_NUMBER_END}",
)
_PHONE_SHAPES = _any(
    # North America, with gaps and without. Only the second must keep to its numbering plan.
    f"(?:(?:00)?1{_GAP}?)?[2-9][0-9]{{2}}{_GAP}{{0,3}}[0-9]{{3}}{_GAP}{{1,3}}[0-9]{{4}}",
    f"(?:1{_GAP}?)?[2-9][0-8][0-9]{_GAP}?[2-9][0-9]{{6}}",
    f"1?[(][0-9]{{2,5}}[)](?:{_GAP}?[0-9]){{6,9}}",
    f"00 ?[1-9][0-9]{{0,2}}[ -](?:{_GAP}?[0-9]){{8,11}}",  # 0044 20 7946 0958
    f"0[1-9](?:{_GAP}[0-9]{{2}}){{4}}",  # France
    f"0[1-9][0-9]{{0,3}}{_GAP}{{1,3}}(?:[0-9]{{6,8}}|[0-9]{{3,4}}[ .-][0-9]{{3,4}})",
    "0[1-9][0-9]{1,2}[ /-][0-9]{2,3} [0-9]{2} [0-9]{2}",  # Switzerland, Sweden, Belgium
    "0[1237][0-9]{9}",  # Britain, Germany
    "[2679][0-9]{2}(?: [0-9]{3} [0-9]{3}|(?: [0-9]{2}){3})",  # Spain, Portugal
    "0?[6-9][0-9]{4} [0-9]{5}",  # India
)
_PHONE = f"{_NUMBER_START}{_PHONE_SHAPES}{_NUMBER_END}"
_PHONE_OR_ISBN = f"{_NUMBER_START}0[1-9][0-9]{{8}}{_NUMBER_END}"

_CARD = "(?:^|[^0-9])" + _any(
    "(?:4[0-9]|5[1-5]|2[2-7]|35|6[0245])[0-9]{2}(?:[ .-]?[0-9]{4}){3}",
    "3[47][0-9]{2}(?:[ .-]?[0-9]){11}",  # American Express
    "3[068][0-9]{2}[ .-][0-9]{6}[ .-][0-9]{4}",  # Diners Club; without gaps it is like a GTIN-14
) + "(?:$|[^0-9])"  # fmt: skip

_HOUSE = "[1-9][0-9]{0,4}[a-z]?,?"
_HOUSE_AND_NAME = f"{_HOUSE} (?:{_WORD} |[0-9]{{1,3}}(?:st|nd|rd|th) ){{1,3}}"
# The more often a word for a street means something else, the more the text around it must show.
_STREET = _words("street st avenue ave road rd boulevard blvd lane ln parkway pkwy hwy terrace")
_OFTEN_STREET = _words("drive dr court ct way place pl highway crescent")
_SELDOM_STREET = _words("circle cir close square sq loop trail plaza gardens grove mews broadway")
_STATE = _words(
    "a[klrz] c[aot] d[ce] fl ga hi i[adln] k[sy] la m[adeinost] n[cdehjmvy] o[hkr] pa ri s[cd] "
    "t[nx] ut v[at] w[aivy]"
)
_FLAT_OR_POSTCODE = _any(
    "(?:apt|apartment|suite)[ .#]{1,3}[0-9]{1,3}[a-z]?",
    f"{_STATE},? [0-9]{{5}}",
    "[a-z]{1,2}[0-9][0-9a-z]? [0-9][abd-fhjlnp-suw-z][abd-hjlnp-uw-z]",  # Britain, but no "4gb"
    "[a-z][0-9][a-z] ?[0-9][a-z][0-9]",  # Canada
)
_FULL_ADDRESS = _any(
    f"{_START}{_HOUSE} (?:{_WORD},? ){{2,7}}{_FLAT_OR_POSTCODE}{_END}",
    f"{_START}(?:p[.]? ?o[.]? box|postfach|postbus) [0-9]",
)
_GERMANIC_STREET = _words(
    "straße strasse str[.] weg gasse allee platz straat laan gracht plein singel steeg dreef "
    "gatan vägen gade vej"
)
_FRENCH_STREET = "(?:rue|avenue|boulevard|bd|chemin|allée|impasse|quai|(?:place|route) d[eu]s?)"
_SOUTHERN_STREET = _words("calle avenida avda rua travessa paseo praça carrer viale piazza ulica")
_OFTEN_SOUTHERN_STREET = _words("via corso strada vicolo plaza camino largo av ul c/")
_ADDRESS = _any(
    f"{_START}{_HOUSE_AND_NAME}{_STREET}{_END}",
    f"{_CLAUSE_START}{_HOUSE_AND_NAME}(?:{_OFTEN_STREET}{_END}|{_SELDOM_STREET}[.]?(?:$|,))",
    f"{_START}{_HOUSE} (?:bis |ter )?{_FRENCH_STREET} [^ 0-9]{{2}}",
    f"(?:[^0-9]{{3}}{_GERMANIC_STREET}|[a-z]{{3}}str) ?{_HOUSE}{_END}",
    f"(?:(?:^| ){_SOUTHERN_STREET}|(?:^|, ){_OFTEN_SOUTHERN_STREET})[.]?"
    f" (?:{_WORD},? ){{1,5}}{_HOUSE}{_END}",
    # Any street, where its number is followed by a postcode and a town.
    "[^ 0-9]{3},? [0-9][0-9a-z/-]{0,6}, (?:[0-9]{5}|[0-9]{4}-[0-9]{3}),? [^ 0-9]{2}",
)

_UNIT = _words(
    "gb tb mb gig inch ft mm cm oz lb volt watt pack pk piece pc pcs count speed port wheel "
    "player month year day hour minute mile"
)
_PRODUCT = _any(
    f"[0-9] ?{_UNIT}s? ",
    f"{_words('hard flash usb thumb pen disk disc dvd cd ssd sata state external test')} drive",
    f"{_START}{_words('off on jump sesame fifa nba nfl one two three')}[ -](?:road|street|way)",
    "street fighter|road (?:bike|shoe|trip)|dr[.]? (?:who|pepper|seuss|martens|dre(?:$| ))",
    f"{_START}(?:xbox 360|size [0-9])",
    f"{_START}{_words('sku isbn upc ean mpn part model item')}(?: no| number)?[ .:#]*[0-9]{{3}}",
)

_CERTAIN = _any(_EMAIL, _MARKED_PHONE, _FULL_ADDRESS)
_UNLESS_PRODUCT = _any(_PHONE, _ADDRESS)
# This quick test, on text of any case, spares most queries the patterns above.
_PREFILTER = r"(?:^|[^a-zA-Z0-9])\p{N}|[0-9]{7}|[@＠]|%40|(?i:[\s(\[]at[\s)\]])|[a-zA-Z]{3}[0-9]"

JAVA_PATTERN = (
    f"(?s)(?=.*(?:[0-9@]|at[] )]))(?:.*{_any(_CERTAIN, _CARD)}"
    f"|(?=.*{_any(_UNLESS_PRODUCT, _PHONE_OR_ISBN)})(?!.*{_PRODUCT})).*"
)
"""This matches every personal query key whole, and a few more, as it tests no check digits."""


def is_personal(texts: pl.Series) -> pl.Series:
    """Say for each text whether it holds personal details. A null gives False.

    >>> is_personal(pl.Series(["12 Elm Street", "500 gb hard drive"])).to_list()
    [True, False]
    """
    texts = texts.cast(pl.String)
    places = texts.str.contains(_PREFILTER).arg_true()
    plain = texts.gather(places).str.normalize("NFKC").str.to_lowercase()
    plain = plain.str.replace_all(r"\s{2,}|[\s--[ ]]", " ").str.strip_chars()
    may_be = plain.str.contains(_UNLESS_PRODUCT) | _has_number(plain, _PHONE_OR_ISBN, _is_no_isbn)
    found = plain.str.contains(_CERTAIN) | _has_number(plain, _CARD, _passes_luhn)
    found |= may_be & ~plain.str.contains(_PRODUCT)
    return _true_at(places.filter(found), len(texts)).alias(texts.name)


def is_personal_text(text: str) -> bool:
    """Do what `is_personal` does, for one text. Most texts are cleared without Polars' overhead."""
    plain = " ".join(unicodedata.normalize("NFKC", text).lower().split())
    return bool(re.fullmatch(JAVA_PATTERN, plain)) and bool(is_personal(pl.Series([text]))[0])


def _has_number(texts: pl.Series, pattern: str, check: Callable[[pl.Expr], pl.Expr]) -> pl.Series:
    """Say for each text whether the digits of any of its matches pass the check."""
    places = texts.str.contains(pattern).arg_true()
    if len(places):
        matches = texts.gather(places).str.extract_all(pattern)
        table = pl.DataFrame({"place": places, "match": matches}).explode("match")
        digits = pl.col("match").str.replace_all("x[0-9]$|[^0-9]", "")  # x starts an extension
        places = table.with_columns(digits).filter(check(pl.col("match")))["place"]
    return _true_at(places, len(texts))


def _passes_luhn(number: pl.Expr) -> pl.Expr:
    """Every other digit is doubled, and then counts as the sum of its digits."""
    digits = _digits(number.str.zfill(16), 16)
    doubled = [2 * digit % 10 + digit // 5 for digit in digits[::2]]
    return pl.sum_horizontal(*doubled, *digits[1::2]) % 10 == 0


def _is_no_isbn(number: pl.Expr) -> pl.Expr:
    weighted = [(10 - at) * digit for at, digit in enumerate(_digits(number, 10))]
    return pl.sum_horizontal(weighted) % 11 != 0


def _digits(number: pl.Expr, length: int) -> list[pl.Expr]:
    return [number.str.slice(at, 1).cast(pl.Int32) for at in range(length)]


def _true_at(places: pl.Series, length: int) -> pl.Series:
    return pl.repeat(False, length, eager=True).scatter(places.unique().sort(), True)
