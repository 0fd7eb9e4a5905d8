"""Load and compute in one go."""
