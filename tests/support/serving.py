"""Ask a running service as an application would."""

import time
from contextlib import contextmanager
from dataclasses import asdict

import requests

from graphsim.errors import NotFoundError, UsageError

FIRST_PARAMETER = {"similar": "key", "suggest": "text", "recommend": "items"}


@contextmanager
def serving(client, **options):
    with client.serve(port=0, interval=0.05, **options) as service:
        service.wait_until_ready()
        yield service.address


def get(address, path, headers=None, **parameters):
    with requests.Session() as session:
        session.trust_env = False  # no proxy
        return session.get(f"{address}/{path}", params=parameters, headers=headers, timeout=60)


def served(address, method, first, **options):
    """The answer, or the status of a refusal."""
    response = get(address, method, **{FIRST_PARAMETER[method]: first}, **options)
    return response.json() if response.ok else response.status_code


def direct(client, method, first, **options):
    """What the service should give: the client's answer, or the status for its error."""
    try:
        return [asdict(entry) for entry in getattr(client, method)(first, **options)]
    except (NotFoundError, UsageError) as error:
        return 404 if isinstance(error, NotFoundError) else 400


def assert_catches_up(address, client, method, first, **options):
    wanted, deadline = direct(client, method, first, **options), time.monotonic() + 60
    while (found := served(address, method, first, **options)) != wanted:
        assert time.monotonic() < deadline, (method, first, found, wanted)
        time.sleep(0.02)
    return wanted
