"""These are the errors that graphsim raises on purpose. Each names a cause and what to do."""

from collections.abc import Iterable
from difflib import get_close_matches

from graphsim.errors.python_terms import in_python_terms


class GraphsimError(Exception):
    """The base of every expected failure. The command line prints the error and exits with 1.

    `str(error)` names keywords and methods. `message` says the same with flags and commands.

    >>> error = UsageError("Lower --top-k.")
    >>> str(error), error.message
    ('Lower `top_k`.', 'Lower --top-k.')
    """

    @property
    def message(self) -> str:
        return super().__str__()

    def __str__(self) -> str:
        return in_python_terms(self.message)


class UsageError(GraphsimError):
    """An argument is wrong. The command line exits with 2."""


class InputError(GraphsimError):
    """A file cannot be read as asked. Nothing was written."""


class NotFoundError(GraphsimError):
    """A graph, result or key does not exist."""


class TooLargeError(GraphsimError):
    """A job was refused before it started because it would not fit."""


class DatabaseError(GraphsimError):
    """Neo4j refused a request or could not be started."""


class UnavailableError(DatabaseError):
    """Neo4j cannot be reached right now. Running the job again is safe."""


class LeaseLostError(DatabaseError):
    """The job's lease on its graph expired, so it stopped writing. Running it again is safe."""


def describe(error: BaseException) -> str:
    """Turn any failure into one message for the command line, a log or a stored record."""
    if isinstance(error, GraphsimError):
        return error.message
    if isinstance(error, MemoryError):
        return "Out of memory. Set GRAPHSIM_MAX_MEMORY to what is free, or use --engine fast."
    if isinstance(error, OSError):
        return f"{error}. Check the path, its permissions and the free disk space."
    return f"Unexpected {error!r}. Set GRAPHSIM_DEBUG=1 to see where it happened."


def as_utf8(text: str) -> str:
    """Replace a file name's bytes that are not UTF-8, since they cannot be shown or stored."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a sentence that suggests close known words, or "" if there are none."""
    close = get_close_matches(word, list(known), n=3, cutoff=0.6)
    return f" Did you mean {' or '.join(map(repr, close))}?" if close else ""


def missing_extra(extra: str, purpose: str) -> GraphsimError:
    return GraphsimError(
        f"{purpose} needs the '{extra}' extra. In a graphsim checkout, run: "
        f'pip install ".[{extra}]"'
    )
