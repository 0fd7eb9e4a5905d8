"""Write decisions as a CSV file that a spreadsheet may open, and load them back exactly."""

from typing import IO

import polars as pl

from graphsim.arguments.parameters import FilePath
from graphsim.domain.decisions import BLOCK, PIN, Pair, described
from graphsim.errors import InputError, UsageError
from graphsim.export.writers import unguarded, write_for_spreadsheets
from graphsim.ingest.layouts.columns import Role
from graphsim.ingest.opening.frames import Input, name_of
from graphsim.ingest.side_files import SideFilePlan, read_columns
from graphsim.jobs.decide.job import Decider
from graphsim.jobs.read.export import opened
from graphsim.summaries import Decision, DecisionSummary

_ROLES = [
    Role("verdict", ("verdict", "decision", "action"), required=True, ordered=True, default=1),
    Role("query", ("query", "source", "item"), required=True, ordered=True, default=2),
    Role(
        "rewrite",
        ("rewrite", "target", "synonym", "recommendation"),
        required=True,
        ordered=True,
        default=3,
    ),
]
_COLUMNS = [role.name for role in _ROLES]


def export_decisions(decisions: list[Decision], output: FilePath | IO[bytes]) -> None:
    rows = [(decision.verdict, decision.query, decision.rewrite) for decision in decisions]
    table = pl.DataFrame(rows, dict.fromkeys(_COLUMNS, pl.String), orient="row")
    with opened(output) as file:
        write_for_spreadsheets(_COLUMNS, [table], file)


def load_decisions(
    decider: Decider, given: Input, encoding: str | None, replace: bool
) -> DecisionSummary:
    hint = f"Give it the header: {', '.join(_COLUMNS)}."
    table = read_columns(given, _ROLES, hint, SideFilePlan(encoding=encoding))
    table = table.select("line", "verdict", unguarded(pl.col("query", "rewrite"))).fill_null("")
    verdicts: dict[Pair, str] = {}
    for line, verdict, query, rewrite in table.rows():
        try:
            pair = _checked(decider, verdict := verdict.lower(), query, rewrite)
            if verdicts.setdefault(pair, verdict) != verdict:
                named = described(pair, decider.side_name)
                raise UsageError(f"{named} is both blocked and pinned. Keep one row.")
        except UsageError as error:
            raise InputError(
                f"{name_of(given)}, line {line}: {error.message} Nothing was loaded."
            ) from error
    if not verdicts and not replace:
        raise InputError(f"{name_of(given)} holds no decisions. To remove all, add --replace.")
    return decider.load(verdicts, replace)


def _checked(decider: Decider, verdict: str, query: str, rewrite: str) -> Pair:
    if verdict not in (BLOCK, PIN):
        raise UsageError(f"The verdict is {verdict!r}. Write {BLOCK} or {PIN}.")
    if not rewrite or (verdict == PIN and not query):
        raise UsageError("A key is missing. Only a block for every query leaves its query empty.")
    return decider.pair_of(query or None, rewrite)
