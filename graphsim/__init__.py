"""Query rewrites, related papers and recommendations as SIMILAR_TO edges in Neo4j.

The public interface is the names exported here, `graphsim.measures`, `graphsim.errors`,
`graphsim.summaries` and `graphsim.ogm`. They load on first use, which keeps the command quick.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
