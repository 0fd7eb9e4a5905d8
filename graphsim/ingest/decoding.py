"""Bytes to numbered lines: the one place that deals with encodings and line ends."""

import codecs
import re
from collections.abc import Iterator

import charset_normalizer
import polars as pl

from graphsim.errors import InputError, UsageError
from graphsim.ingest.files import InputFile, line_too_long
from graphsim.ingest.options import LONGEST_LINE

UNDECODABLE = "\ufdd0"
"""Stands for bytes that the encoding does not allow. It is a code point that no text may hold."""
codecs.register_error("graphsim", lambda error: (UNDECODABLE, error.end))

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    b"\x84\x31\x95\x33": "gb18030",
}
_SAMPLE = 2**17
_NOT_ASCII_LINE = re.compile(rb"^[^\r\n\x80-\xff]*[\x80-\xff][^\r\n]*", re.MULTILINE)
# What other alphabets look like when they are read as Windows-1252.
_NOT_WESTERN = re.compile(f"[{UNDECODABLE}]|[À-ÿ]{{4}}|[¹³¾¼£¥¿¯±¶][a-z]|[a-z][¾¼¥¿¶]")


def detect_encoding(file: InputFile, chosen: str | None) -> str:
    if chosen:
        try:
            return codecs.lookup(chosen).name if "a".encode(chosen) else chosen
        except LookupError:
            raise UsageError(f"--encoding {chosen!r} is unknown. Try utf-8 or cp1252.") from None
    for mark, encoding in _MARKS.items():
        if file.start.startswith(mark):
            return encoding
    even, odd = file.start[::2].count(0), file.start[1::2].count(0)
    if max(even, odd) > max(len(file.start) / 20, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    sample = _unusual_lines(file)
    as_utf8 = sample.decode("utf-8", "graphsim")
    broken = as_utf8.count(UNDECODABLE)
    # Mostly sound UTF-8 stays UTF-8, and its broken rows are reported one by one.
    if len(re.findall("[^\0-\x7f]", as_utf8)) - broken >= 2 * broken:
        return "utf-8"
    return _legacy_encoding(file.name, sample)


def _unusual_lines(file: InputFile) -> bytes:
    """The first lines that are not plain ASCII."""
    sample = b""
    for block in file.blocks():
        if not block.isascii():
            sample += b"\n".join(_NOT_ASCII_LINE.findall(block.replace(b"\r", b"\n"))) + b"\n"
        if len(sample) > _SAMPLE:
            return sample[: sample.rfind(b"\n", 0, _SAMPLE) + 1 or _SAMPLE]
    return sample


def _legacy_encoding(name: str, sample: bytes) -> str:
    chinese = sample.decode("gb18030", "graphsim")
    rare = re.findall("[^\0-\x7f]", chinese)
    # Everyday Chinese is in the first level of GB 2312, whose first bytes are B0 to D7.
    everyday = sum(b"\xb0\xa1" <= c.encode("gb2312", "ignore") < b"\xd8" for c in rare)
    is_chinese = UNDECODABLE not in chinese and everyday >= 0.7 * len(rare)
    western = sample.decode("cp1252", "graphsim")
    # In Western text an accented letter rarely touches another; in double-byte text all do.
    touching = sum(
        map(len, re.findall(rb"(?<![A-Za-z\x80-\xff])[\x80-\xff]{2,}(?![A-Za-z])", sample))
    )
    is_western = (
        len(_NOT_WESTERN.findall(western)) <= len(rare) // 50
        and UNDECODABLE not in western
        and touching <= len(rare) / 2
    )
    # Korean is valid GB 2312 too, but keeps to the first bytes B0 to C8.
    hangul = len(re.findall("[가-힣]", sample.decode("euc_kr", "ignore")))
    may_be_korean = len(rare) >= 4 and hangul >= 0.95 * len(rare)
    if is_chinese and not is_western and not may_be_korean:
        return "gb18030"
    if is_western and not is_chinese:
        return "cp1252"
    if UNDECODABLE not in chinese and re.search(rb"[\x81-\x84][0-9][\x81-\xfe][0-9]", sample):
        return "gb18030"  # four-byte forms, which it uses for Latin accents, fit no other encoding
    guesses = [match.encoding for match in charset_normalizer.from_bytes(sample)][:3]
    raise InputError(
        f"{name} is not UTF-8, and its encoding is ambiguous. Name it with --encoding, "
        f"such as {' or '.join(guesses or ['cp1252', 'gb18030'])}."
    )


def numbered_lines(file: InputFile, encoding: str) -> Iterator[pl.DataFrame]:
    """Blocks with the columns `line` and `raw`."""
    decoder = codecs.getincrementaldecoder(encoding)("graphsim")
    rest, number = "", 1

    def numbered(text: str) -> pl.DataFrame:
        if "\0" in text:
            raise InputError(
                f"{file.name}, line {number + text.count(chr(10), 0, text.index(chr(0)))}: this is "
                "not text. Check the file, or name its --encoding."
            )
        lines = pl.DataFrame({"raw": pl.Series([text]).str.split("\n")[0]})
        lines = lines.with_row_index("line").with_columns(
            pl.col("line").cast(pl.Int64) + number, pl.col("raw").str.strip_prefix("\ufeff")
        )
        if len(long := lines.filter(pl.col("raw").str.len_bytes() > LONGEST_LINE)):
            raise line_too_long(f"{file.name}, line {long['line'][0]}")
        return lines

    for block in file.blocks():
        try:
            text = rest + decoder.decode(block)
        except UnicodeError as error:
            raise InputError(
                f"{file.name} is not {encoding} ({error}). Check --encoding."
            ) from error
        held = "\r" * text.endswith("\r")  # its \n may be in the next block
        text, newline, rest = _with_newlines(text.removesuffix(held)).rpartition("\n")
        rest += held
        if newline:
            yield (lines := numbered(text))
            number += len(lines)
        if len(rest) > LONGEST_LINE:
            raise line_too_long(f"{file.name}, line {number}")
    if rest := (rest + decoder.decode(b"", final=True)).removesuffix("\r").removesuffix("\x1a"):
        yield numbered(rest)


def _with_newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
