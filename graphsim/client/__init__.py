"""The Python API has one method per command. Each imports its job late, as most are heavy."""

from graphsim.arguments.parameters import FilePath
from graphsim.client.computing import Computing
from graphsim.client.deciding import Deciding
from graphsim.client.loading import Loading
from graphsim.client.managing import Managing
from graphsim.client.reading import Reading
from graphsim.client.recommending import Recommending


class Client(Loading, Computing, Reading, Recommending, Deciding, Managing):
    """A client works on one graph. Make it with `connect`, and close it or use it in `with`.

    Keywords are the commands' flags, with underscores for hyphens. Methods return the
    dataclasses in `graphsim.summaries`, and raise the errors in `graphsim.errors`.

    >>> import graphsim
    >>> with graphsim.connect(graph="first-steps") as client:
    ...     loaded = client.load_clicks("examples/clicks.csv")
    ...     computed = client.compute("simrank++", top_k=5)
    ...     [entry.key for entry in client.similar("florist")]
    ['flowers']
    """


def connect(
    uri: str | None = None,
    *,
    graph: str = "default",
    username: str | None = None,
    password: str | None = None,
    database: str | None = None,
    env_file: FilePath | None = None,
) -> Client:
    """Return a client for one graph. The client connects on first use.

    Missing settings come from `env_file`, then from NEO4J_URI, NEO4J_USERNAME, NEO4J_PASSWORD
    and NEO4J_DATABASE. If nothing is set, graphsim starts or reuses its own local Neo4j.

    Parameters:
        uri: Your own Neo4j, such as bolt://localhost:7687.
        graph: The graph's name; one database holds many.
        username: By default neo4j.
        password: The password of that user.
        database: By default the server's own default.
        env_file: A file of NEO4J_ settings, such as Aura's credentials file.
    """
    settings = {"uri": uri, "username": username, "password": password, "database": database}
    return Client(graph, env_file, settings)
