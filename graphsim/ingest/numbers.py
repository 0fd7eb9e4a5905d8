"""Read numbers as people write them: 1,200 and 1 200 and 0,5 and 7.2%."""

import unicodedata

import polars as pl

from graphsim.errors import InputError

_BLANK = ["", "-", "--", "—"]
_COUNTS = ("weight", "impressions")
AS_ASCII = {
    **{c: str(unicodedata.decimal(c)) for c in map(chr, range(0x80, 0x10000)) if c.isdecimal()},
    **dict(zip("，．％＋－\u3000٫٬", ",.%+- .,", strict=True)),
}
"""The digits and marks of other scripts, such as the full-width １２０."""


def _tidy(text: pl.Expr) -> pl.Expr:
    gap = r"(\d)[ \u00a0\u202f'’](\d{3})"  # neighbouring matches overlap, so it takes two passes
    joined = text.str.strip_chars().str.replace_all(gap, "$1$2").str.replace_all(gap, "$1$2")
    return joined.str.replace(r"\s*%$", "")


def _ambiguous(mark: str) -> str:
    """Return a pattern for numbers such as 1,200, whose mark may be for thousands or decimals."""
    return rf"^[-+]?[1-9]\d{{0,2}}\{mark}\d{{3}}$"


def _valid(decimal: str, group: str) -> str:
    thousands = rf"[1-9]\d{{0,2}}(\{group}\d{{3}})+"
    lakhs = rf"[1-9]\d?(\{group}\d\d)+\{group}\d{{3}}"
    return rf"^[-+]?(\d*|{thousands}|{lakhs})(\{decimal}\d*)?([eE][-+]?\d+)?$"


class NumberReader:
    """Reads one file's numbers. The first value that shows the decimal mark settles it."""

    def __init__(
        self, name: str, decimal: str | None, delimiter: str | None, whole_counts: bool
    ) -> None:
        self._name, self._decimal, self._delimiter = name, decimal, delimiter
        self._whole_counts = whole_counts

    def read(self, block: pl.DataFrame, roles: list[str]) -> pl.DataFrame:
        """Add a column `<role>_value`, which is null for a blank cell and NaN for other text."""
        marked = [role for role in roles if block[role].str.contains("[^0-9]").any()]
        block = block.with_columns(pl.col(marked).str.replace_many(AS_ASCII))
        if marked and self._decimal is None:
            self._decimal = self._shown_mark(block, marked)
        values = {f"{role}_value": pl.col(role).cast(pl.Float64, strict=False) for role in roles}
        for role in marked:
            decimal = self._decimal or self._assumed(block, role)
            values[f"{role}_value"] = _parsed(pl.col(role), decimal)
        return block.with_columns(**values)

    def _shown_mark(self, block: pl.DataFrame, roles: list[str]) -> str | None:
        texts = pl.concat([block.select(text=_tidy(pl.col(role))) for role in roles])["text"]
        texts = texts.filter(texts.str.contains("[.,]"))
        as_point, as_comma = (texts.str.contains(_valid(*marks)) for marks in (".,", ",."))
        points, commas = (as_point & ~as_comma).sum(), (as_comma & ~as_point).sum()
        return None if not points and not commas else "," if commas > points else "."

    def _assumed(self, block: pl.DataFrame, role: str) -> str:
        """Infer the decimal mark of a column that has only values such as 1,200, or else raise."""
        texts = block.select("line", text=_tidy(pl.col(role)))
        for mark in ",.":
            open_to_doubt = texts.filter(pl.col("text").str.contains(_ambiguous(mark)))
            if not len(open_to_doubt):
                continue
            is_count = self._whole_counts and role in _COUNTS
            if mark == "," and (is_count or self._delimiter == ","):
                continue
            all_whole = (
                len(open_to_doubt) == len(texts) and texts["text"].str.ends_with("000").all()
            )
            if mark == "." and (
                self._delimiter is None or all_whole or (not is_count and self._delimiter != ";")
            ):
                continue
            line, text = open_to_doubt.row(0)
            raise InputError(
                f"{self._name}, line {line}: in {text!r}, {mark!r} could mark decimals or "
                "thousands. Name the decimal mark: --decimal . or --decimal ,"
            )
        return "."


def _parsed(text: pl.Expr, decimal: str) -> pl.Expr:
    group = "," if decimal == "." else "."
    tidy = _tidy(text).str.replace("(?i)^(true|yes)$", "1").str.replace("(?i)^(false|no)$", "0")
    plain = tidy.str.replace_all(group, "", literal=True).str.replace(",", ".", literal=True)
    number = pl.when(tidy.str.contains(_valid(decimal, group))).then(
        plain.cast(pl.Float64, strict=False)
    )
    scaled = pl.when(text.str.contains("%")).then(number / 100).otherwise(number)
    return pl.when(~tidy.is_in(_BLANK)).then(scaled.fill_null(float("nan")))
