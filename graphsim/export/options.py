"""These are the options of an export."""

import re
from typing import Literal

from graphsim.arguments.parameters import Parameters, parameter
from graphsim.errors import UsageError

ExportFormat = Literal[
    "csv", "spreadsheet", "parquet", "solr", "elasticsearch", "querqy", "elevate", "opensearch"
]
RULES_PER_SET = 10_000
"""The most rules that Elasticsearch's synonyms API takes in one set."""
_FIELD_NAME = re.compile(r"[\w.]+")


class ExportOptions(Parameters):
    format: ExportFormat = parameter(
        "csv",
        "Synonyms: solr, elasticsearch or querqy. Boosts: elevate (Solr), opensearch or querqy. "
        "Open 'spreadsheet' in Excel, never 'csv'.",
    )
    limit: int | None = parameter(
        None,
        "Only this many rules or lists: the pinned ones, then those with the most traffic. "
        f"Default: all, and {RULES_PER_SET:,} for elasticsearch.",
        at_least=1,
        below=2**31,
    )
    whole_queries: bool = parameter(
        False, "Synonyms that fire on whole queries only; they need a set-up in the engine."
    )
    stop_words: str | None = parameter(
        None,
        "Leave out synonyms that hold one of these: a file with a word a line, or english.",
        takes="FILE",
    )
    weight: float = parameter(
        1.0,
        "querqy: scale the weights, so that the query's own hits stay on top.",
        above=0,
        at_most=1,
    )
    id_field: str | None = parameter(
        None, "querqy, for boosts: the field that holds the results' keys. Default: id."
    )
    max_change: float | None = parameter(
        None,
        "Refuse if more than this share of the old file's rules would go or change, as in 0.2.",
        at_least=0,
        at_most=1,
    )
    force: bool = parameter(
        False, "Replace the old file even by an empty one, or beyond --max-change."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        is_for_lucene = self.format in ("solr", "elasticsearch")
        if (self.whole_queries or self.stop_words is not None) and not is_for_lucene:
            raise UsageError(
                "--whole-queries and --stop-words go with --format solr or elasticsearch. "
                "Leave them out; boosts and Querqy's rules always match whole queries."
            )
        if self.weight != 1 and self.format != "querqy":
            raise UsageError("--weight goes with --format querqy. Leave it out.")
        if self.id_field is not None and self.format != "querqy":
            raise UsageError(
                "--id-field goes with --format querqy. Leave it out; Solr elevates by its "
                "uniqueKey, and in OpenSearch the search request names the field."
            )
        if self.id_field is not None and not _FIELD_NAME.fullmatch(self.id_field):
            raise UsageError(
                f"--id-field is {self.id_field!r}, which a rule cannot hold. Name a field of "
                "letters, digits, underscores and dots, such as sku."
            )
        if self.format == "elasticsearch" and (self.limit or 0) > RULES_PER_SET:
            raise UsageError(
                f"Elasticsearch takes {RULES_PER_SET:,} rules a set. Lower --limit, or use "
                "--format solr, which it reads as a file of any length."
            )

    @property
    def most_lists(self) -> int | None:
        return self.limit or (RULES_PER_SET if self.format == "elasticsearch" else None)
