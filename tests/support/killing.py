"""Stop a job between two of its transactions, which leaves in Neo4j what a kill would."""

from contextlib import contextmanager

import pytest

from graphsim.store.database import Database


@contextmanager
def before_statement(piece, action, skipped=0):
    """Call `action` once, just before a statement that holds this piece of Cypher is sent."""
    transact, seen = Database.transact, []

    def watched(database, work, *arguments, **options):
        def watched_work(run):
            def watched_run(query):
                if piece in query.text:
                    seen.append(query)
                    if len(seen) == skipped + 1:
                        action()
                return run(query)

            return work(watched_run)

        return transact(database, watched_work, *arguments, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Database, "transact", watched)
        yield
    assert len(seen) > skipped


@contextmanager
def killed_at(piece, skipped=0):
    """The transaction that holds the statement is rolled back, and the job ends."""

    def die():
        raise KeyboardInterrupt

    with before_statement(piece, die, skipped), pytest.raises(KeyboardInterrupt):
        yield
