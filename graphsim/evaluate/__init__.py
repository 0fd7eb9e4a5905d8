"""This package compares measures by the papers' protocols, and writes the report."""
