"""Block and pin rewrites, boosts and recommendations."""
