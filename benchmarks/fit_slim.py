"""Tune and fit slim on a saved matrix of users by items, and print the seconds as JSON.

python -m benchmarks.fit_slim GRAPH.npz
"""

import json
import sys
import time

from scipy import sparse

from benchmarks.scoring import warm_up_graph
from graphsim.domain.kinds import Kind
from graphsim.engines.plan import all_lists
from graphsim.graph.graph import Graph
from graphsim.measures import SLIM


def main() -> None:
    slim = SLIM()
    slim.top_k(warm_up_graph(Kind.ITEMS).weights, kind="items")
    view = slim.view(Graph.from_matrix(Kind.ITEMS, sparse.load_npz(sys.argv[1])))
    start = time.perf_counter()
    plan = slim.plan(view)
    model = str(plan.estimator.model).partition(";")[0]
    search = time.perf_counter() - start
    all_lists(plan, view.size, slim.usual_top_k)
    print(json.dumps({"model": model, "search": search, "total": time.perf_counter() - start}))


if __name__ == "__main__":
    main()
