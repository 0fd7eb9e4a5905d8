"""The awkward keys that the checks share, which are synthetic, and how a check reports."""

import io
import random
import sys

import polars as pl

from graphsim.export.rules import RuleFormat
from graphsim.text.words import query_key

_KNOWN = [
    "no mercy",
    "this not that",
    "far from home",
    "gifts under $50",
    "$10-$20",
    "???",
    "bag for camera",
    "16:9",
    '27" tv',
    "c#",
    "a\\",
    "${user.home}",
    "{{text}}",
    "<b>&amp;",
    "bell\x07",
    "100%%",
    "https://shop.example/a%20b?c=1&d=2#e",
]
_PIECES = [
    *"$?#*\"'\\,=>:;+-@{}[]()<&|!~^/%._  ",
    *[
        "=>",
        "$1",
        "50",
        "for",
        "the",
        "it's",
        "at",
        "bag",
        "tv",
        "é",
        "ß",
        "相机",
        "½",
        "🎮",
        "\u0301",
    ],
]


def awkward_keys(count: int = 3000) -> list[str]:
    chance = random.Random(0)
    made_up = ("".join(chance.choices(_PIECES, k=chance.randint(1, 5))) for _ in range(count))
    return [key for key in dict.fromkeys(map(query_key, [*_KNOWN, *made_up])) if key]


def as_lists(pairs: list[tuple[str, str]]) -> pl.DataFrame:
    table = pl.DataFrame(pairs, ["source", "target"], orient="row")
    return table.with_columns(score=0.5, rank=pl.int_range(1, pl.len() + 1).over("source"))


def written(format: RuleFormat, lists: pl.DataFrame) -> str:
    format.write(format.loadable([lists]), file := io.BytesIO())
    if format.left_out:
        print(f"  {format.pairs:,} pairs written; left out: {dict(format.left_out)}", flush=True)
    return file.getvalue().decode()


def expect(claim: str, found: object, wanted: object) -> None:
    if found != wanted:
        sys.exit(f"The guide is wrong in: {claim}. Wanted {wanted!r}, and got {found!r}.")
    print(f"  {claim}", flush=True)
