"""Run a user's own Cypher, or one of the shipped queries."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from graphsim.errors import InputError, NotFoundError, UsageError, did_you_mean
from graphsim.measures import defaults
from graphsim.store import catalog
from graphsim.store.catalog import GraphRecord, ResultRecord
from graphsim.store.database import Database
from graphsim.store.layout import Layout
from graphsim.store.result_choice import default_name, finished_result
from graphsim.store.statements import FOLDER, Statement, escaped
from graphsim.summaries import CypherResult
from graphsim.text.words import query_key

_QUERIES = FOLDER / "queries"
_DEFAULT_PARAMETERS = {"limit": 10, "results": 3, "options": {}}
_ONLY_LOCKS = "rewrites_locked"  # it needs a write session, and changes nothing
_BOOSTS = "boosts"  # the only statement that reads lists which lead to the other side
_COMMENTS_AND_TEXTS = re.compile(
    r"""//[^\n]*|/\*.*?\*/|'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`""", re.DOTALL
)


def shipped_queries() -> dict[str, str]:
    return {file.stem: file.read_text() for file in sorted(_QUERIES.glob("*.cypher"))}


def parameter_names(text: str) -> list[str]:
    return list(dict.fromkeys(re.findall(r"\$(\w+)", _COMMENTS_AND_TEXTS.sub(" ", text))))


def run_cypher(
    connect: Callable[[], Database],
    graph: str,
    given: str | os.PathLike[str],
    parameters: Mapping[str, Any],
    write: bool,
) -> CypherResult:
    text, shipped = _statement_text(given)
    values = {"graph": graph, **parameters}
    if shipped:
        values = _DEFAULT_PARAMETERS | _with_sendable_keys(values)
    needed = parameter_names(text)
    if missing := [name for name in needed if name not in (*values, "measure")]:
        flags = " ".join(f"--param {name}=VALUE" for name in missing)
        raise UsageError(f"The statement needs ${', $'.join(missing)}. Pass {flags}.")
    database = connect()
    if shipped or ("measure" in needed and "measure" not in values):
        record = catalog.graph(database, values["graph"])
        if shipped:
            text = _with_own_names(text, shipped, record)
            result = _result_for(shipped, database, record, values.get("measure"))
        else:
            result = finished_result(database, record, None, None)
        values["measure"] = result.name
    answer = database.run_as_given(Statement(text, values), write or shipped == _ONLY_LOCKS)
    if shipped and result.shape.query_ends:
        from graphsim.jobs.read.withholding import Withholding  # Polars is slow to import

        withholding = Withholding(database, result)
        answer = withholding.from_answer(answer, query_key(str(values.get("query", ""))))
        withholding.warn()
    return answer


def _statement_text(given: str | os.PathLike[str]) -> tuple[str, str | None]:
    """Return the text, and its name if it is a shipped query."""
    text, shipped = os.fspath(given), shipped_queries()
    if not isinstance(given, str) or os.path.isfile(text):  # noqa: PTH113 (Path fails on long text)
        text = _read(Path(text))
    elif (name := text.removesuffix(".cypher")) in shipped:
        return shipped[name], name
    elif re.fullmatch(r"[\w./\\~-]+|[^\n(]+\.(cypher|cql)", text):
        raise UsageError(
            f"{text!r} is no statement, file or shipped query.{did_you_mean(name, shipped)} "
            "'graphsim cypher' alone lists the shipped ones."
        )
    if not text.strip():
        raise UsageError("The statement is empty. Give some Cypher, a file or a shipped query.")
    return text, None


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(f"Cannot read {path}. Check its path; it must be UTF-8.") from error


def _with_sendable_keys(values: dict[str, Any]) -> dict[str, Any]:
    """Leave text as it was typed, since the statements make their own keys."""
    sendable = dict(values)
    for name in values.keys() & {"query", "paper", "user"}:
        sendable[name] = _sendable(values[name])
    for name in values.keys() & {"queries", "basket"}:
        several = values[name] if isinstance(values[name], list | tuple) else [values[name]]
        sendable[name] = [_sendable(key) for key in several]
    return sendable


def _sendable(key: object) -> str | int:
    """A driver cannot send an id such as a UUID, or a number of over 64 bits."""
    return key if isinstance(key, int) and key.bit_length() < 64 else str(key)


def _result_for(
    shipped: str, database: Database, record: GraphRecord, name: str | None
) -> ResultRecord:
    """Return the named or default result, among those whose lists lead where a statement reads."""
    side = record.layout.kind.default_side
    members = "results" if shipped == _BOOSTS else side
    stored = [result for result in catalog.results(database, record.graph) if result.side == side]
    fitting = sorted(result.name for result in stored if (result.target_side or side) == members)
    if not fitting and (stored or shipped == _BOOSTS):
        measure = defaults.BOOSTER if shipped == _BOOSTS else defaults.REWRITER
        raise NotFoundError(
            f"{shipped} reads lists that lead from {side} to {members}, and the graph "
            f"{record.graph!r} has none. 'graphsim compute {measure.name}' makes them."
        )
    name = name or _default_among(fitting, shipped, database, record)
    result = finished_result(database, record, name, side)
    if result.name not in fitting:
        raise UsageError(
            f"{shipped} reads lists that lead to {members}, and those of {name!r} lead to "
            f"{result.target_side or side}. Pass --param measure=VALUE with one of: "
            f"{', '.join(fitting)}."
        )
    return result


def _default_among(names: list[str], shipped: str, database: Database, record: GraphRecord) -> str:
    try:
        if shipped == _BOOSTS:
            return defaults.default_result(names, [defaults.BOOSTER.name])
        return default_name(database.read, record.layout, names)
    except UsageError as error:  # its advice is --measure, which this command does not take
        raise UsageError(
            f"Several results suit {shipped}. Pass --param measure=VALUE with one of: "
            f"{', '.join(names)}."
        ) from error


def _with_own_names(text: str, name: str, record: GraphRecord) -> str:
    """Replace a shipped query's usual labels, type and index by the graph's own."""
    if record.attachment:
        raise UsageError(
            f"The shipped queries read loaded graphs, and {record.graph!r} is attached. Copy "
            f"{_QUERIES / name}.cypher, and give it your labels and keys."
        )
    own, usual = record.layout, Layout.own(record.graph, record.layout.kind, None, None, None)
    names = {
        f":{usual.source.label}": f":{escaped(own.source.label)}",
        f":{usual.target.label}": f":{escaped(own.target.label)}",
        f":{usual.result_type}": f":{escaped(own.result_type)}",
        usual.source.index_name("text"): own.source.index_name("text"),
    }
    start = re.findall(r"\(\w*(:[A-Z]\w+)", text)[0]
    if start not in names:
        raise UsageError(
            f"{name} starts from {start} nodes, and the {record.kind} graph {record.graph!r} has "
            "none. Check --graph."
        )
    return re.sub("|".join(names), lambda found: names[found[0]], text)
