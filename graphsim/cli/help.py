"""This module prints --help in sections, as plain text: importing Rich would double the wait."""

import inspect
from typing import Any

from typer.core import TyperCommand, TyperGroup

Sections = dict[str, list[tuple[str, str]]]
"""Maps each heading to its terms and their meanings."""

_VALUE_NAMES = {"str": "TEXT", "list[str]": "TEXT", "int": "N", "float": "X", "path": "FILE"}


def flag_sections(command: Any, ctx: Any) -> Sections:
    sections: Sections = {"Arguments": [], "Options": []}
    for parameter in command.get_params(ctx):
        if record := parameter.get_help_record(ctx):
            if parameter.param_type_name == "argument":
                heading, term = "Arguments", parameter.name
            else:
                heading, term = parameter.rich_help_panel or "Options", _usage(parameter, ctx)
            sections.setdefault(heading, []).append((term, record[1].removesuffix("[required]")))
    return {heading: terms for heading, terms in sections.items() if terms}


def _usage(option: Any, ctx: Any) -> str:
    names = ", ".join([*sorted(option.opts), *option.secondary_opts])
    if option.is_flag:
        return names
    type_name = option.display_type(ctx).strip("<>")
    usage = f"{names} {option.metavar or _VALUE_NAMES.get(type_name, type_name)}"
    return f"{usage} (required)" if option.required else usage


def summary(command: Any) -> str:
    return inspect.cleandoc(command.help or "").partition("\n")[0]


class _HelpInSections:
    def sections(self, ctx: Any) -> Sections:
        return flag_sections(self, ctx)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for heading, terms in self.sections(ctx).items():
            with formatter.section(heading):
                formatter.write_dl(terms)


class Command(_HelpInSections, TyperCommand):
    pass


class Group(_HelpInSections, TyperGroup):
    def sections(self, ctx: Any) -> Sections:
        return {"Commands": [(name, summary(command)) for name, command in self.commands.items()]}
