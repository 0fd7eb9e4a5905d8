"""The `demo` command is a first run, on a synthetic click log that ships with graphsim."""

from pathlib import Path

from graphsim.cli.printing import print_rows
from graphsim.client import Client
from graphsim.measures.defaults import REWRITER


def demo(client: Client, graph: str | None = "demo") -> None:
    """Show rewrites on a small synthetic click log."""
    from graphsim.jobs.read.cypher import shipped_queries

    name, graph = REWRITER.name, client.graph
    client.load_clicks(Path(__file__).with_name("synthetic_clicks.csv"))
    for measure in (name, "simrank++"):
        client.compute(measure, top_k=5)
    print(f"Loaded a synthetic click log, and computed {name} and simrank++.", end=" ")
    print(f"This Cypher reads them:\n\n{shipped_queries()['rewrites']}")
    reads = [(query, name) for query in ("camera", "running shoes", "flower delivery")]
    for query, measure in [*reads, ("camera", "simrank++")]:
        print(f"$graph = {graph!r}, $query = {query!r}, $measure = {measure!r}")
        print_rows(client.cypher("rewrites", {"query": query, "measure": measure}).rows, "table")
        print()
    print(f"{name} keeps only the rewrites to ship; simrank++ lists whatever is nearest.")
    print(f"Next: graphsim explain camera 'digital camera' --measure {name} --graph {graph}")
    print(f"      graphsim suggest 'runing shoes' --measure {name} --graph {graph}")
    print(f"      graphsim cypher rewrites --param query=dslr --graph {graph}")
