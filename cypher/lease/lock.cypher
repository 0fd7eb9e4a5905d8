// A lease has a node for each writer thread, whose number is `lane`, and one for its holder (-1).
// This waits for any transaction that still writes on these threads.
UNWIND $threads AS thread
MERGE (lease:GraphsimLease {graph: $graph, lane: thread})
SET lease.graphsim_lock = timestamp()
