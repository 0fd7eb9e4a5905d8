"""A first run on the shipped click log, which is synthetic."""

from pathlib import Path

from graphsim.ingest.options import ClickOptions
from graphsim.jobs.compute import compute
from graphsim.jobs.load import load
from graphsim.jobs.options import ComputeOptions
from graphsim.measures import SimRankPlusPlus
from graphsim.store.database import Database, Row
from graphsim.store.statements import Statement, statement

LOG = Path(__file__).with_name("synthetic_clicks.csv")
QUERIES = ("camera", "running shoes", "flower delivery")


def demo(database: Database, graph: str) -> list[tuple[Statement, list[Row]]]:
    """Load, compute, and read some rewrites; returns each query as it was sent, with its rows."""
    load(lambda: database, graph, [LOG], ClickOptions())
    compute(database, graph, SimRankPlusPlus(), ComputeOptions(top_k=5))
    reads = [
        statement("queries/rewrites", graph=graph, query=text, measure="simrank++")
        for text in QUERIES
    ]
    return [(read, database.read(read)) for read in reads]
