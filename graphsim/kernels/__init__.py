"""The kernels are compiled loops over arrays.

They release the GIL and hold no shared state, so callers run blocks of sources on plain threads or
on other machines and get the same numbers. `postings` is always an inverted index: for each feature
or neighbour, the nodes that hold it.
"""
