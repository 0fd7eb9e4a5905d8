"""Choose the form of an export's rules, or say which format would suit the result."""

from graphsim.domain.shape import BOOST_FORMATS, TABLE_FORMATS, Shape
from graphsim.errors import UsageError
from graphsim.export.boosts import Elevate, OpenSearch, QuerqyBoosts
from graphsim.export.options import ExportOptions
from graphsim.export.rules import RuleFormat
from graphsim.export.synonyms import Elasticsearch, Querqy, Solr
from graphsim.measures.defaults import BOOSTER, REWRITER

# For a format that does not suit a result: what the same engine reads instead.
_FOR_THE_SAME_ENGINE = {
    "solr": "Solr reads boosts from --format elevate.",
    "elasticsearch": "OpenSearch reads boosts from --format opensearch.",
    "elevate": "Solr reads synonyms from --format solr.",
    "opensearch": "OpenSearch reads synonyms from --format solr.",
}


def check_format(name: str, shape: Shape, options: ExportOptions) -> None:
    """Refuse options that do not suit the result of this name."""
    if options.format not in shape.exports:
        raise UsageError(
            f"{name} lists {shape.members}, which --format {options.format!r} cannot hold. "
            f"Choose from: {', '.join(shape.exports)}.{_cure(shape, options.format)}"
        )
    if options.id_field is not None and not holds_boosts(shape):
        raise UsageError(
            f"--id-field is for boosts, and {name} lists {shape.members}. Leave it out, or "
            f"export with --measure {BOOSTER.name!r}."
        )


def _cure(shape: Shape, format: str) -> str:
    if shape.source != "queries" or shape.exports == TABLE_FORMATS:
        return ""
    wanted, name = (
        ("boosts", BOOSTER.name) if format in BOOST_FORMATS else ("synonyms", REWRITER.name)
    )
    other = f"For {wanted}, run 'graphsim compute {name}' and export with --measure {name!r}."
    return f" {_FOR_THE_SAME_ENGINE[format]} {other}"


def holds_boosts(shape: Shape) -> bool:
    return shape.target == "results"


def rule_format(
    shape: Shape, options: ExportOptions, stop_words: frozenset[str]
) -> RuleFormat | None:
    """Return None for a table."""
    match options.format:
        case "solr":
            return Solr(stop_words, options.whole_queries)
        case "elasticsearch":
            return Elasticsearch(stop_words, options.whole_queries)
        case "elevate":
            return Elevate()
        case "opensearch":
            return OpenSearch()
        case "querqy" if holds_boosts(shape):
            return QuerqyBoosts(options.id_field or "id", options.weight)
        case "querqy":
            return Querqy(options.weight)
    return None
