"""The errors graphsim raises on purpose. Each message names a cause and what to do about it."""

from collections.abc import Iterable
from difflib import get_close_matches

from graphsim.errors.python_terms import in_python_terms


class GraphsimError(Exception):
    """Base of every expected failure. The command line prints it and exits with 1.

    Its text names keywords and methods. `message` says the same with flags and commands.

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
    """Any failure as one message for the command line, a log or a stored record."""
    if isinstance(error, GraphsimError):
        return error.message
    if isinstance(error, MemoryError):
        return "Out of memory. Set GRAPHSIM_MAX_MEMORY to what is free, or use --engine fast."
    if isinstance(error, OSError):
        return f"{error}. Check the path, its permissions and the free disk space."
    return f"Unexpected {error!r}. Set GRAPHSIM_DEBUG=1 to see where it happened."


def as_utf8(text: str) -> str:
    """File names may hold bytes that are not UTF-8, which can be neither shown nor stored."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing when no known word is close."""
    close = get_close_matches(word, list(known), n=3, cutoff=0.6)
    return f" Did you mean {' or '.join(map(repr, close))}?" if close else ""


def missing_extra(extra: str, purpose: str) -> GraphsimError:
    return GraphsimError(
        f"{purpose} needs the '{extra}' extra. In a graphsim checkout, run: "
        f'pip install ".[{extra}]"'
    )
