"""Write the parts of the shipped statements that must agree with Python, or with each other.

They are written in ASCII, so that a file means the same in whatever encoding it is read.
"""

import re
from pathlib import Path

from graphsim.text.personal import JAVA_PATTERN

_SPACES = r"""'\t\n\u000b\f\r\u001c\u001d\u001e\u001f \u0085\u00a0\u1680\u2000\u2001\u2002\u2003' +
     '\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000' AS spaces"""

# A key has at most 7,500 bytes, so the cuts at 4,000 words and 16,000 characters lose no match.
# `letter` and `mark` are Unicode's Cased and Case_Ignorable, by which str.lower picks a sigma.
_QUERY_KEY = rf"""// Make the query's key as a load does: single spaces, lower case and NFC.
WITH typed,
     {_SPACES}
WITH typed, reduce(text = toString(typed), c IN split(spaces, '') | replace(text, c, ' ')) AS text
WITH typed, [word IN split(text, ' ') WHERE word <> ''] AS words
// Text that is longer than any key is cut, to bound the work.
WITH typed, left(reduce(text = '', word IN words[..4000] | text + word + ' '), 16000) AS text
// toLower() can miss a Greek final sigma, as before a hyphen, so each capital sigma is set here.
WITH typed, split(text, '\u03a3') AS parts,
     '[\\p{{IsLowercase}}\\p{{IsUppercase}}\\p{{Lt}}&&[^\\p{{Lm}}\\p{{Mn}}]]' AS letter,
     '[\\p{{Mn}}\\p{{Me}}\\p{{Cf}}\\p{{Lm}}\\p{{Sk}}\'.:\u00b7\u0387\u055f\u05f4\u2018\u2019' +
     '\u2024\u2027\ufe13\ufe52\ufe55\uff07\uff0e\uff1a]' AS mark
WITH typed, reduce(text = head(parts), part IN tail(parts) | text + CASE
       WHEN right(text, 40) =~ ('.*' + letter + mark + '*')
        AND part =~ (mark + '*+(?!' + letter + ').+')
       THEN '\u03c2' ELSE '\u03c3' END + part) AS text
WITH typed, normalize(toLower(rtrim(text, ' '))) AS key"""
"""This is `graphsim.text.words.query_key` in Cypher."""

_PLAIN_KEY = f"""// Make the id's key as a load does: text in NFC, with no white space around it.
WITH typed,
     {_SPACES}
WITH typed, btrim(normalize(toString(typed)), spaces) AS key"""
"""This is `graphsim.text.words.plain_key` in Cypher."""

_FILTER_KEYS = f"""// Make the ids' keys as a load does: text in NFC, with no white space around it.
WITH {_SPACES}
WITH spaces,
     [id IN coalesce($options.exclude, []) | btrim(normalize(toString(id)), spaces)] AS exclude,
     [id IN $options.only | btrim(normalize(toString(id)), spaces)] AS only"""
_SHARED_END = r"^// From here on, both recommend_for statements(?s:.*)"


def with_generated_parts(file: Path) -> str:
    text = file.read_text(encoding="utf-8")
    text = _replaced(text, r"^// Make the query's key(?s:.*?) AS key$", _QUERY_KEY)
    text = _replaced(text, r"^// Make the id's key(?s:.*?) AS key$", _PLAIN_KEY)
    text = _replaced(text, r"^// Make the ids' keys(?s:.*?) AS only$", _FILTER_KEYS)
    if file.stem == "recommend_for_user":
        model = file.with_stem("recommend_for_basket").read_text(encoding="utf-8")
        text = _replaced(text, _SHARED_END, re.findall(_SHARED_END, model, re.MULTILINE)[0])
    return _replaced(text, r"'.*'(?= AS personal$)", _personal_pattern())


def _replaced(text: str, pattern: str, part: str) -> str:
    return re.sub(pattern, lambda _: part, text, flags=re.MULTILINE)


def _personal_pattern() -> str:
    pattern = re.sub("[^ -~]", lambda found: f"\\x{{{ord(found[0]):x}}}", JAVA_PATTERN)
    return "'" + pattern.replace("\\", "\\\\") + "'"
