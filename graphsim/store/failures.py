"""Turn the driver's failures into graphsim's errors, each with its own cause and advice."""

import socket
import ssl
from contextlib import suppress
from urllib.parse import urlsplit

from neo4j.exceptions import ConfigurationError, Neo4jError

from graphsim.errors import DatabaseError, GraphsimError, UnavailableError, UsageError

CONNECT_SECONDS = 4


class BatchTooLargeError(DatabaseError):
    """The server ran out of memory for a transaction; a smaller one may pass."""


class MemoryPoolFullError(BatchTooLargeError):
    """The memory that all transactions share ran out, perhaps because others hold it."""


class ForbiddenError(DatabaseError):
    """The user is known, and lacks a right."""


class TransientError(DatabaseError):
    """A transient failure, such as a conflict. The same transaction may pass when it is retried."""


def explained(failure: Exception, uri: str, username: str, database: str | None) -> DatabaseError:
    code = (failure.code or "") if isinstance(failure, Neo4jError) else ""
    said = (getattr(failure, "message", None) or repr(failure)).splitlines()[0].rstrip(".")
    server, reason = f"Neo4j at {uri}", code.rpartition(".")[2]
    if isinstance(failure, ConfigurationError):
        return _unsupported(server, str(failure))
    if reason in ("Unauthorized", "AuthenticationRateLimit"):
        return DatabaseError(
            f"{server} refused the user {username!r}: {said}. "
            "Check NEO4J_USERNAME and NEO4J_PASSWORD."
        )
    if reason == "CredentialsExpired":
        return DatabaseError(
            f"{server} wants the user {username!r} to set a new password first. Do so with "
            "ALTER CURRENT USER SET PASSWORD, and update NEO4J_PASSWORD."
        )
    if reason == "Forbidden":
        return ForbiddenError(
            f"{server} does not allow this to the user {username!r}: {said}. "
            "Grant that right, or connect as a user who has it."
        )
    if reason in ("ForbiddenOnReadOnlyDatabase", "WriteOnReadOnlyAccessDatabase"):
        # A cluster sends this code while it changes its leader; a retry reaches the new leader.
        kind = TransientError if reason == "ForbiddenOnReadOnlyDatabase" else DatabaseError
        return kind(f"{server} is read-only. Connect to a server that takes writes.")
    if reason == "DatabaseNotFound":
        return DatabaseError(f"{server} has no database {database!r}. Check NEO4J_DATABASE.")
    # The limit on a single transaction has the same code, and no wait helps against it.
    if reason == "MemoryPoolOutOfMemoryError" and "db.memory.transaction.max" not in said:
        return MemoryPoolFullError(
            f"{server} has too little free memory for even the smallest batch: {said}. End other "
            "large transactions, or raise its heap (GRAPHSIM_HEAP for the local server) or that "
            "limit. A job is safe to rerun."
        )
    if "Memory" in code:
        return BatchTooLargeError(
            f"{server} has too little memory for even the smallest batch. Raise its "
            "heap (GRAPHSIM_HEAP for the local server) or its transaction memory limit."
        )
    if not code or code.endswith(("DatabaseUnavailable", "Terminated")):
        return UnavailableError(
            f"Cannot reach {server}. Check that it runs and that the URI is right; with "
            "no URI set, graphsim uses its own local server. A job is safe to rerun."
        )
    advice = {
        "SyntaxError": " graphsim needs Neo4j 5.26 or later.",
        "ConstraintValidationFailed": " If the constraint is your application's, run 'graphsim "
        "drop' on this graph, and load it anew with --label and --target-label.",
    }
    is_transient = isinstance(failure, Neo4jError) and failure.is_retryable()
    is_transient |= reason in ("AuthorizationExpired", "EquivalentSchemaRuleAlreadyExists")
    kind = TransientError if is_transient else DatabaseError
    return kind(f"{server} failed ({code}): {said}.{advice.get(reason, '')}")


def _unsupported(server: str, said: str) -> DatabaseError:
    """Explain the driver's refusal. Bolt before Neo4j 5.7 lacks a setting that graphsim sends."""
    if "not supported for the Bolt Protocol" not in said:
        return DatabaseError(
            f"The driver cannot use {server}: {said.rstrip('.')}. graphsim needs Neo4j 5.26 or "
            "later, and a URI such as bolt://localhost:7687."
        )
    return DatabaseError(
        f"{server} is too old: it is 5.6 or earlier, and graphsim needs 5.26 or later. Upgrade "
        "it, or set no URI to use graphsim's local server."
    )


def refused_statement(failure: Exception, write: bool) -> GraphsimError | None:
    """Explain why a user's statement failed. Return None if the server or login is the cause."""
    if not isinstance(failure, Neo4jError):
        if write:
            return UnavailableError(
                "The connection to Neo4j was lost, so the statement may or may not have been "
                "applied. Check the data before you run it again."
            )
        return None
    code, said = failure.code or "", (failure.message or "").rstrip()
    if code.endswith("Statement.AccessMode"):
        return UsageError("The statement writes. Pass --write to allow that; nothing was changed.")
    if code.endswith(("SyntaxError", "SemanticError", "ParameterMissing", "ProcedureNotFound")):
        return UsageError(f"Neo4j cannot run the statement. Mend this: {said}")
    if ".Security." in code or ".Database." in code or "ReadOnly" in code:
        return None
    return DatabaseError(f"The statement failed ({code}): {said}")


def tls_mismatch(uri: str) -> DatabaseError | None:
    """Explain why a running server cannot be reached, if encryption is the cause.

    The driver reports every such case as an unreachable server, so this tries its own handshakes.
    """
    parts = urlsplit(uri)
    scheme, _, security = parts.scheme.partition("+")
    place = parts.hostname or "localhost", parts.port or 7687
    unchecked = ssl.create_default_context()
    unchecked.check_hostname, unchecked.verify_mode = False, ssl.CERT_NONE
    with suppress(OSError):
        speaks_tls = _tls_failure(place, unchecked) is None
        if speaks_tls and security == "s":
            refusal = _tls_failure(place, ssl.create_default_context())
            if isinstance(refusal, ssl.SSLCertVerificationError):
                return DatabaseError(
                    f"The TLS certificate of Neo4j at {uri} is not trusted: "
                    f"{refusal.verify_message}. Name its authority's file in SSL_CERT_FILE, or "
                    f"accept it unchecked with {scheme}+ssc://."
                )
        if security and not speaks_tls and _speaks_plain_bolt(place):
            return DatabaseError(
                f"Neo4j at {uri} does not offer TLS. Use {scheme}://, or set it up."
            )
        if speaks_tls and not security and not _speaks_plain_bolt(place):
            return DatabaseError(
                f"Neo4j at {uri} demands TLS. Use {scheme}+s://, or {scheme}+ssc:// for a "
                "self-signed certificate."
            )
    return None


def _tls_failure(place: tuple[str, int], context: ssl.SSLContext) -> OSError | None:
    with socket.create_connection(place, CONNECT_SECONDS) as connection:
        try:
            context.wrap_socket(connection, server_hostname=place[0]).close()
        except TimeoutError:
            raise
        except OSError as refusal:
            return refusal
    return None


def _speaks_plain_bolt(place: tuple[str, int]) -> bool:
    hello = bytes.fromhex("6060b017 00000005") + bytes(12)  # Bolt's magic number, and version 5.0
    with socket.create_connection(place, CONNECT_SECONDS) as connection:
        try:
            connection.sendall(hello)
            return connection.recv(4).startswith(b"\0\0")
        except ConnectionError:
            return False
