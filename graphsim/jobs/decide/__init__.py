"""Block and pin rewrites."""
