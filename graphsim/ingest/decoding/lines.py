"""Read a text file as blocks of numbered lines."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from graphsim.errors import InputError
from graphsim.ingest.decoding.encodings import UNDECODABLE, Encoding
from graphsim.ingest.limits import LONGEST_LINE
from graphsim.ingest.opening.files import InputFile

FIRST_LINES = 2000
_FIRST_BYTES = 2**25
NO_LINES = pl.DataFrame(schema={"line": pl.Int64, "raw": pl.String})
_CONTROL = re.compile("[\0-\x08\x0e-\x1a]")


@dataclass
class Lines:
    """A text file's lines. Iterating gives blocks with the columns `line` and `raw`."""

    file: InputFile
    encoding: Encoding
    skipped: int = 0
    """How many lines at the top to pass over."""

    @cached_property
    def first(self) -> pl.DataFrame:
        """The first lines that are not blank."""
        first = NO_LINES
        for block in self:
            first = pl.concat([first, block.filter(pl.col("raw").str.strip_chars() != "")])
            lengths = first["raw"].str.len_bytes()
            has_huge_lines = (lengths > LONGEST_LINE).any() and lengths.sum() > _FIRST_BYTES
            if len(first) >= FIRST_LINES or has_huge_lines:
                break
        return first[:FIRST_LINES]

    def __iter__(self) -> Iterator[pl.DataFrame]:
        decoder = io.IncrementalNewlineDecoder(self.encoding.decoder(), translate=True)
        rest, number = "", 1
        for block in self.file.blocks():
            try:
                text = rest + decoder.decode(block)
            except UnicodeError as error:
                raise InputError(
                    f"{self.file.name} is not {self.encoding.name} ({error}). Check --encoding."
                ) from error
            text, newline, rest = text.rpartition("\n")
            if newline:
                lines = self._numbered(text, number)
                yield lines[max(self.skipped - number + 1, 0) :]
                number += len(lines)
            if len(rest) > self.file.longest_line:
                raise self.file.line_too_long(number)
        rest = (rest + decoder.decode(b"", final=True)).removesuffix("\n").removesuffix("\x1a")
        if rest and number > self.skipped:
            yield self._numbered(rest, number)

    def _numbered(self, text: str, number: int) -> pl.DataFrame:
        if "\0" in text:
            if number == 1 and _is_binary(text[:4096]):
                raise InputError(
                    f"{self.file.name} is not text, nor a format that graphsim knows. "
                    "Check the file, or name its --encoding."
                )
            text = text.replace("\0", UNDECODABLE)
        lines = pl.DataFrame({"raw": pl.Series([text]).str.split("\n")[0]})
        lines = lines.with_row_index("line").with_columns(
            pl.col("line").cast(pl.Int64) + number, pl.col("raw").str.strip_prefix("\ufeff")
        )
        if len(long := lines.filter(pl.col("raw").str.len_bytes() > self.file.longest_line)):
            raise self.file.line_too_long(long["line"][0])
        return lines


def _is_binary(start: str) -> bool:
    controls = _CONTROL.findall(start)
    return "\0" in start.partition("\n")[0] or len(set(controls)) > 8
