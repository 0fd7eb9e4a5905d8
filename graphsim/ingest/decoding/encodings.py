"""Detect a file's encoding from its bytes."""

import codecs
import re
from dataclasses import dataclass

from graphsim.errors import InputError, UsageError
from graphsim.ingest.decoding.suggestions import suggested_encodings
from graphsim.ingest.opening.files import InputFile

UNDECODABLE = "\ufdd0"
"""This replaces bytes that the encoding does not allow. No valid text holds this code point."""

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
_MIXED = "utf-8 and cp1252"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "graphsim"), error.end


codecs.register_error("graphsim", lambda error: (UNDECODABLE, error.end))
codecs.register_error("graphsim-western", _as_western)


@dataclass(frozen=True)
class Encoding:
    name: str
    sample: bytes = b""
    """Some lines that are not UTF-8. It is set only where the encoding was guessed."""
    is_doubtful: bool = False
    """No encoding fits. The file is read as UTF-8, until a needed cell has undecodable bytes."""

    def decoder(self) -> codecs.IncrementalDecoder:
        if self.name == _MIXED:
            return codecs.getincrementaldecoder("utf-8")("graphsim-western")
        return codecs.getincrementaldecoder(self.name)("graphsim")

    def notes(self) -> list[str]:
        if not self.sample or self.is_doubtful:
            return []
        line = self.decoder().decode(self.sample.partition(b"\n")[0], final=True)
        word = re.search(r"[^,;\t|]{0,15}[^\0-\x7f][^,;\t|]{0,20}", line)
        example = word[0] if word else line
        return [f"taken to be {self.name}, as in {example!r}; --encoding names another"]

    def doubt(self, place: str) -> InputError:
        return InputError(
            f"{place} is not UTF-8, and its encoding is ambiguous. Pass the one that reads right:\n"
            + suggested_encodings(self.sample)
        )


def detect_encoding(file: InputFile, chosen: str | None) -> Encoding:
    if chosen:
        try:
            return Encoding(codecs.lookup(chosen).name if "a".encode(chosen) else chosen)
        except LookupError:
            raise UsageError(f"--encoding {chosen!r} is unknown. Try utf-8 or cp1252.") from None
    for mark, encoding in _MARKS.items():
        if file.start.startswith(mark):
            return Encoding(encoding)
    even, odd = file.start[::2].count(0), file.start[1::2].count(0)
    if max(even, odd) > max(len(file.start) / 20, 4 * min(even, odd), 3):
        return Encoding("utf-16-be" if even > odd else "utf-16-le")
    sample = _unusual_lines(file)
    as_utf8 = sample.decode("utf-8", "graphsim")
    broken = as_utf8.count(UNDECODABLE)
    # Mostly sound UTF-8 stays UTF-8, and its broken rows are reported one by one.
    if len(re.findall("[^\0-\x7f]", as_utf8)) - broken >= 2 * broken:
        return Encoding("utf-8")
    legacy = _legacy_encoding(sample)
    return Encoding(legacy or "utf-8", sample, is_doubtful=not legacy)


def _unusual_lines(file: InputFile) -> bytes:
    """Return the first lines that are not plain ASCII."""
    sample = b""
    for block in file.blocks():
        if not block.isascii():
            sample += b"\n".join(_NOT_ASCII_LINE.findall(block.replace(b"\r", b"\n"))) + b"\n"
        if len(sample) > _SAMPLE:
            return sample[: sample.rfind(b"\n", 0, _SAMPLE) + 1 or _SAMPLE]
    return sample


def _legacy_encoding(sample: bytes) -> str | None:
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
    # One column may be sound UTF-8 while another holds the odd bytes.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    sound = sum(UNDECODABLE not in run.decode("utf-8", "graphsim") for run in runs)
    if is_chinese and not is_western and not may_be_korean and sound < 0.3 * len(runs):
        return "gb18030"
    if is_western and not is_chinese:
        return _MIXED if sound else "cp1252"
    if UNDECODABLE not in chinese and re.search(rb"[\x81-\x84][0-9][\x81-\xfe][0-9]", sample):
        return "gb18030"  # four-byte forms, which it uses for Latin accents, fit no other encoding
    return None
