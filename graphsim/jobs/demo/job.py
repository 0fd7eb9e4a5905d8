"""The demo is a first run on the shipped click log, which is synthetic."""

from pathlib import Path

from graphsim.ingest.options import ClickOptions
from graphsim.jobs.compute.job import compute
from graphsim.jobs.compute.options import ComputeOptions
from graphsim.jobs.load.job import load
from graphsim.measures import SimRankPlusPlus
from graphsim.measures.defaults import REWRITER
from graphsim.store.database import Database, Row
from graphsim.store.statements import Statement, statement

LOG = Path(__file__).with_name("synthetic_clicks.csv")
READS = (
    ("camera", REWRITER.name),
    ("running shoes", REWRITER.name),
    ("flower delivery", REWRITER.name),
    ("camera", "simrank++"),
)


def demo(database: Database, graph: str) -> list[tuple[Statement, list[Row]]]:
    """Load, compute, and read some rewrites; returns each query as it was sent, with its rows."""
    load(lambda: database, graph, [LOG], ClickOptions())
    for measure in (REWRITER(), SimRankPlusPlus()):
        compute(database, graph, measure, ComputeOptions(top_k=5))
    reads = [
        statement("queries/rewrites", graph=graph, query=text, measure=name) for text, name in READS
    ]
    return [(read, database.read(read)) for read in reads]
