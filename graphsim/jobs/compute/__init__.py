"""Compute a result, or refresh one."""
