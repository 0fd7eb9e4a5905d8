"""Markdown tables, printed a row at a time."""

from graphsim.evaluate import metrics
from graphsim.graph.matrices import Array


def print_head(*columns: str) -> None:
    print()
    print_row("", *columns)
    print("|---" * (len(columns) + 1) + "|")


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def signed_lead(values: Array, others: Array) -> str:
    """The paired difference over users, with its 95% interval."""
    lead = metrics.lead(values - others)
    return f"{lead.mean:+.4f} [{lead.low:+.4f}, {lead.high:+.4f}]"
