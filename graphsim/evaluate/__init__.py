"""The papers' protocols for comparing measures, and the report."""
