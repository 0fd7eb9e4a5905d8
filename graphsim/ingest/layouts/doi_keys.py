"""Find the DOIs among an edge list's keys, and those that the list spells in several ways."""

from collections.abc import Iterable

import polars as pl

from graphsim.text.dois import BARE_DOI, DOI_PREFIX


def is_doi(key: pl.Expr) -> pl.Expr:
    return key.str.contains(rf"{DOI_PREFIX}{BARE_DOI}\s*$")


def doi_keys(key: pl.Expr) -> pl.Expr:
    """Lower each DOI's case and remove its prefix. Other keys stay as they are."""
    return (
        pl.when(is_doi(key)).then(key.str.replace(DOI_PREFIX, "").str.to_lowercase()).otherwise(key)
    )


def spellings(keys: Iterable[pl.Series]) -> pl.DataFrame:
    """Return the distinct keys that are DOIs, as `key`, each with its plain spelling as `doi`."""
    parts = [part.unique().to_frame("key").filter(is_doi(pl.col("key"))) for part in keys]
    found = pl.concat([pl.DataFrame(schema={"key": pl.String}), *parts]).unique().sort("key")
    return found.with_columns(doi=doi_keys(pl.col("key")))
