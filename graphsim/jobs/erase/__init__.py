"""Erase a query for good."""
