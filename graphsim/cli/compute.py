"""`graphsim compute` has a subcommand for each measure, built from its declaration when needed."""

from functools import cache
from pathlib import Path
from typing import Annotated, Any

import typer

from graphsim import measures
from graphsim.cli.help import Command, Group, Sections, flag_sections
from graphsim.cli.options import Format, command, switches_of, with_flags
from graphsim.cli.printing import print_summary
from graphsim.client import Client
from graphsim.jobs.compute.options import ComputeOptions
from graphsim.measures import Measure
from graphsim.measures.base import REGISTRY
from graphsim.runtime import machine
from graphsim.summaries import ComputeSummary

_DEFAULT = "default"
_HELP = ("--help", "-h")


def coverage(summary: ComputeSummary) -> str | None:
    if summary.coverage is None:
        return None
    nodes = f"{summary.coverage:.1%} of the {summary.parameters['side']}"
    if summary.parameters["only_titled"]:
        return f"{nodes} with a title have a list"
    return f"{nodes} have a list, with {summary.traffic_coverage:.1%} of the traffic"


def print_notes(summary: ComputeSummary, format: str) -> None:
    for note in summary.notes if format == "table" else ():
        print(f"\n{note}")


def _subcommand(measure: type[Measure] | None) -> Any:
    def run(
        client: Client,
        for_keys: Annotated[
            list[str] | None,
            typer.Option("--for", metavar="KEY", help="Only this node's list; may be repeated."),
        ] = None,
        bid_terms: Annotated[
            Path | None, typer.Option(help="Load these bid terms, and apply --rewrites.")
        ] = None,
        dry_run: Annotated[
            bool, typer.Option("--dry-run", help="Estimate memory and edges; write nothing.")
        ] = False,
        scheduler: Annotated[
            str | None, typer.Option(help="The address of a Dask scheduler to score on.")
        ] = None,
        format: Format = "table",
        **options: Any,
    ) -> None:
        summary = client.compute(
            measure.name if measure else None,
            for_keys=for_keys or None,
            bid_terms=bid_terms,
            dry_run=dry_run,
            scheduler=scheduler,
            **options,
        )
        in_force = {
            k: v
            for k, v in summary.parameters.items()
            if k not in ("name", "engine") and v is not False
        }
        memory = machine.format_size(summary.estimated_memory) if dry_run else None
        hidden = ["reason", "name"] if summary.name == summary.measure else ["reason"]
        shown = {"parameters": in_force, "estimated_memory": memory, "coverage": coverage(summary)}
        print_summary(summary, format, [*hidden, "traffic_coverage", "notes"], **shown)
        print_notes(summary, format)

    help = f"{measure.definition()}\n\nSource: {measure.source}." if measure else None
    single = typer.Typer(add_completion=False, rich_markup_mode=None)
    declarations = (measure or Measure, ComputeOptions)
    single.command(measure.name if measure else _DEFAULT, cls=Command, help=help)(
        command(with_flags(*declarations)(run))
    )
    return typer.main.get_command(single)


@cache
def _switches() -> set[str]:
    """Return the flags that take no value, with any measure."""
    shared = [name for one in _subcommand(None).params if one.is_flag for name in one.opts]
    own = [name for measure in REGISTRY.values() for name in switches_of(measure)]
    return {*shared, *own, *_HELP}


class MeasureGroup(Group):
    def list_commands(self, ctx: Any) -> list[str]:
        return measures.names()

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name == _DEFAULT or (cmd_name not in REGISTRY and _is_completing(ctx)):
            return _subcommand(None)
        return _subcommand(type(measures.create(cmd_name)))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """The measure may stand anywhere among the flags, or be left out."""
        takes_value = False
        for at, word in enumerate(args):
            if not takes_value and not word.startswith("-"):
                return super().parse_args(ctx, [word, *args[:at], *args[at + 1 :]])
            takes_value = not takes_value and word not in _switches() and "=" not in word
        is_for_the_group = set(_HELP) & set(args) or (_is_completing(ctx) and not args)
        return super().parse_args(ctx, args if is_for_the_group else [_DEFAULT, *args])

    def shell_complete(self, ctx: Any, incomplete: str) -> list[Any]:
        if incomplete.startswith("-"):
            return list(_subcommand(None).shell_complete(ctx, incomplete))
        return super().shell_complete(ctx, incomplete)

    def sections(self, ctx: Any) -> Sections:
        listed: Sections = {"Measures": [], "Baselines, for comparison": []}
        for name, measure in sorted(REGISTRY.items()):
            heading = "Baselines, for comparison" if measure.is_baseline else "Measures"
            listed[heading].append((name, measure.summary()))
        return flag_sections(_subcommand(None), ctx) | listed


def _is_completing(ctx: Any) -> bool:
    return bool(ctx and ctx.resilient_parsing)


app = typer.Typer(
    cls=MeasureGroup,
    callback=lambda: None,  # Typer makes a group only of an app that has a callback or commands
    subcommand_metavar="[MEASURE]",
    help="Compute a measure and store it as SIMILAR_TO edges.\n\n"
    "With no measure, it takes the best default for the graph's kind. "
    "'graphsim compute MEASURE --help' adds a measure's own flags.",
)
