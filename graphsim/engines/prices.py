"""What the engines' steps cost, in seconds of one core or in bytes.

A plan's estimate is a sum of these, each times how often its step occurs. Estimates only pick an
engine and refuse hopeless jobs, so a factor of two or three is close enough. They are constants,
not measured at run time, so that a graph gets the same engine on every machine; changing one can
change users' results. `python -m benchmarks prices` derives them again from timed runs.
"""

# Shared neighbours.
OVERLAP_PAIR_SECONDS = 2e-9
"""Two nodes that share a neighbour: an addition at a scattered place."""
OVERLAP_EDGE_SECONDS = 2e-7
"""An edge is transposed and sorted, and its node is offered to a heap."""
OVERLAP_EDGE_BYTES = 48
"""Four copies of the matrix, at 12 bytes an entry."""
OVERLAP_NODE_BYTES = 24
"""A size, a total and a row's start."""
CORRELATION_PAIR_SECONDS = 1e-9
"""The same in Pearson. It suits click logs, where most nodes have equal rates and are dropped."""
SCRATCH_NODE_BYTES = 80
"""Each thread's totals and queues, in Pearson, Katz and the push."""

# Walks and paths.
LINK_BYTES = 24
"""An edge of the square matrix, and of the kernel's copy."""
KATZ_STEP_SECONDS = 4e-9
"""Passing mass along one edge."""
PUSH_SECONDS = 2e-9
"""The same in local PageRank, whose bound on the steps is rarely reached."""
PATH_SECONDS = 3e-9
"""PageSim's depth-first search goes one node further."""
FEATURE_PAIR_SECONDS = 1e-9
"""Two nodes that share a feature, found through an index."""
FEATURE_CELL_SECONDS = 8e-11
"""The same on dense arrays, where the minimum is vectorised."""
SPARSE_FEATURE_BYTES = 70
"""A received feature, kept by sender and by receiver, with the copies on the way."""
DENSE_FEATURE_BYTES = 30
"""A received feature, beside its cell."""

# Dense matrices.
CELL_BYTES = 8
"""One float."""
CELL_SECONDS = 1e-8
"""Making a pair's score, and passing it by the heap."""
INVERSION_SECONDS = 2.5e-11
"""For each n³ of LAPACK's Cholesky inverse."""
EASE_PRODUCT_SECONDS = 5e-10
"""An edge times a dense row, for the Gram matrix and the scores."""
EASE_NODE_BYTES = 2048
"""A node's column in the blocks of rows that are made at a time."""

# SLIM.
SLIM_STEP_SECONDS = 3e-8
"""An edge and one candidate of its item: four sweeps of a fit, and three rankings to judge it."""
SLIM_SLOT_BYTES = 50
"""A candidate's place in the pattern, its weight by column and by row, and the damped copy."""
SLIM_EDGE_BYTES = 70
"""An edge in the kept and hidden parts, by user and by item, and with its user's weight."""

# SimRank and MatchSim.
PANEL_PRODUCT_SECONDS = 2.5e-10
"""An edge times one entry of a dense panel that stays in the cache."""
PANEL_NODE_BYTES = 4096
"""For each thread: a node's column in four blocks of 128 rows."""
ROUND_PRODUCT_SECONDS = 3e-10
"""A panel product where the round's matrices are made anew."""
ROUND_CELL_BYTES = 36
"""Such a round holds four to five matrices: before, halfway, after, and one to compare with."""
MATCHING_SECONDS = 3.6e-9
"""A cell of the assignment problem of two nodes."""
MATCHING_PAIR_SECONDS = 1.5e-8
"""Setting that problem up, and mirroring its score."""
MATCHING_CELL_BYTES = 16
"""A cell of the largest such problem, on two threads."""
SPREAD_SECONDS = 1.5e-9
"""A kept score reaches one neighbouring node."""
KEPT_SCORE_SECONDS = 1e-7
"""A score enters a pruned row's heap."""
KEPT_SCORE_BYTES = 36
"""A slot of 12 bytes in the last round, in this one's blocks, and in the blocks joined."""
WALK_SECONDS = 1.5e-8
"""A node of a source's patch, which has about 1 ÷ threshold of them."""
WALK_NODE_BYTES = 100
"""The diagonal, the chances to return and to meet, and each thread's patch."""
WALK_EDGE_BYTES = 90
"""A link's two steps, its closeness, and the copies that order them."""

# Measures that read text.
PROPAGATION_SECONDS = 2.5e-7
"""A node of one query's subgraph in Co-HITS, over all rounds."""
REGULARIZATION_SECONDS = 8e-7
"""The same in CoRegu, which first finds each node's nearest neighbours."""
COHITS_EDGE_BYTES = 250
"""The clicks both ways, and the terms that a result takes from its queries."""
COHITS_QUERY_BYTES = 100
"""A query's terms, and their index."""
MIXED_TERM_SECONDS = 1e-7
"""A term crosses an edge, and competes for a place in the node's vector."""
TERM_BYTES = 50
"""A kept term, in the vectors of two hops and in the index."""
ABSTRACT_TERM_BYTES = 150
"""A term of a whole text, while the texts are counted and in the three copies of the vectors."""
TEXT_PAIR_SECONDS = 1e-8
"""Two texts in the exact search: nearly all pairs share some trigram."""
CANDIDATE_SECONDS = 4e-7
"""The full product of two vectors on the shortlist."""
REWRITE_QUERY_SECONDS = 8e-5
"""A query's spelling, candidates and features."""
REWRITE_PAIR_SECONDS = 2e-9
"""Two queries in the exact search by wording."""
REWRITE_QUERY_BYTES = 1200
"""A query's terms, its neighbours and its next click."""
REWRITE_EDGE_BYTES = 150
"""The clicks as shares, both ways, and again for the fit's hidden clicks."""
TEXT_INDEX_QUERY_BYTES = 3000
"""A query's part of a graph and of one index for typed text, at the peak."""

# Baselines.
NEARBY_PAIR_SECONDS = 2e-8
"""A pair within the radius: found by a sparse product, scored by NumPy, and offered."""
NEARBY_PAIR_BYTES = 50
"""Its two ends, its score, and NumPy's arrays on the way."""
DISTANCE_ENTRY_SECONDS = 3e-9
"""One step of merging two rows."""
VICINITY_EDGE_SECONDS = 2e-9
"""Checking whether a member's edge stays in the vicinity."""
FLOW_EDGE_SECONDS = 5e-10
"""An edge of the vicinity, for one goal: most are ruled out, and the rest need a few searches."""
HITS_EDGE_SECONDS = 3e-9
"""A citation in one round of HITS."""
