"""Each writer takes tables of whole lists (source, target, score, rank) and streams them out."""

import codecs
import logging
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO

import polars as pl

log = logging.getLogger(__name__)

Tables = Iterable[pl.DataFrame]
_SCHEMA = {"source": pl.String, "target": pl.String, "score": pl.Float64, "rank": pl.Int64}
# What a spreadsheet would run as a formula, or turn into a number, date or truth value.
_NOT_TEXT = r"(?i)^\s*([=+\-@＝＋－＠'\t\r]|[\d\s.,:/%$e+-]*\d[\d\s.,:/%$e+-]*$|(true|false)$)"


def write_csv(tables: Tables, file: IO[bytes]) -> None:
    file.write(b"source,target,score,rank\n")
    for table in tables:
        file.write(table.write_csv(include_header=False).encode())


def write_spreadsheet(tables: Tables, file: IO[bytes]) -> None:
    keys = pl.col("source", "target")
    as_text = pl.when(keys.str.contains(_NOT_TEXT)).then("'" + keys).otherwise(keys).name.keep()
    file.write(codecs.BOM_UTF8)  # without it, Excel assumes the system's code page
    file.write(b"source,target,score,rank\n")
    for table in tables:
        # Quoted, so that a semicolon cannot start a new cell where that is the separator.
        file.write(
            table.with_columns(as_text)
            .write_csv(include_header=False, quote_style="non_numeric")
            .encode()
        )


def write_parquet(tables: Tables, file: IO[bytes]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        parts = [Path(folder, "empty")]
        pl.DataFrame(schema=_SCHEMA).write_parquet(parts[0])
        for table in tables:
            parts.append(Path(folder, str(len(parts))))
            table.write_parquet(parts[-1], compression="lz4")
        whole = Path(folder, "whole")
        pl.scan_parquet(parts, glob=False).sink_parquet(whole)
        with whole.open("rb") as written:
            shutil.copyfileobj(written, file)


def _lists(tables: Tables) -> Iterator[tuple[str, list[str], list[float]]]:
    """With line breaks in keys as spaces, since these formats have one rule a line."""
    for table in tables:
        flat = table.with_columns(
            pl.col("source", "target").str.replace_all(r"[\r\n\x0b\x0c\x85\u2028\u2029]+", " ")
        )
        yield from flat.group_by("source", maintain_order=True).agg("target", "score").iter_rows()


def _solr(text: str) -> str:
    return re.sub(r"\\|,|=(?=>)|^#", r"\\\g<0>", text)


def write_solr(tables: Tables, file: IO[bytes]) -> None:
    for source, targets, _ in _lists(tables):
        # The left side is replaced by the right, so it must name itself.
        file.write(f"{_solr(source)} => {', '.join(map(_solr, [source, *targets]))}\n".encode())


def _querqy(text: str) -> str:
    return re.sub(r'[\\"*#]', r"\\\g<0>", text)


def write_querqy(tables: Tables, file: IO[bytes]) -> None:
    """Querqy takes a colon for a field name, a last => for a new rule, and misreads \\\\" too."""
    left_out = 0
    for source, targets, scores in _lists(tables):
        is_expressible = ":" not in source and not source.endswith("\\")
        rules = [
            f"  SYNONYM({max(score, 1e-6):.6f}): {_querqy(target)}\n"
            for target, score in zip(targets, scores, strict=True)
            if is_expressible and ":" not in target and not target.endswith("=>")
        ]
        left_out += len(targets) - len(rules)
        if rules:
            file.write(f'"{_querqy(source)}" =>\n{"".join(rules)}\n'.encode())
    if left_out:
        log.warning(
            "Left out %d pairs that Querqy cannot express, such as keys with a colon", left_out
        )


WRITERS: dict[str, Callable[[Tables, IO[bytes]], None]] = {
    "csv": write_csv,
    "spreadsheet": write_spreadsheet,
    "parquet": write_parquet,
    "solr": write_solr,
    "querqy": write_querqy,
}
