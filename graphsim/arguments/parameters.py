"""A parameter is declared in one line, which gives its keyword, flag, help and validation."""

# Importing pydantic would make --help 50% slower. We would also still need our own messages, and
# our own rules for NumPy's integers, paths and column numbers.

import inspect
import json
import numbers
import os
import reprlib
import sys
import typing
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import Field, dataclass, field, fields
from operator import ge, gt, le, lt
from typing import Any, ClassVar, Literal, Self, TypeVar

from graphsim.errors import UsageError, did_you_mean
from graphsim.errors.python_terms import in_python_terms

Value = TypeVar("Value")
FilePath = str | os.PathLike[str]

_LONGEST_NAME = 100
_LIMITS = {"at_least": ge, "above": gt, "at_most": le, "below": lt}
_TYPES: dict[type, tuple[type[Any], str]] = {
    bool: (bool, "true or false"),
    int: (numbers.Integral, "a whole number"),
    float: (numbers.Real, "a number"),
    str: (str, "text"),
}


def parameter(
    default: Value,
    help: str,
    *,
    takes: Literal["COLUMN", "FILE", "FOLDER", "NAME", "KEY", "DURATION"] | None = None,
    heading: str | None = None,
    **limits: float,
) -> Value:
    """Declare a parameter. `takes` says what its text stands for, and `heading` groups its flag."""
    assert limits.keys() <= _LIMITS.keys(), limits
    metadata = {"help": help, "limits": limits, "takes": takes, "heading": heading}
    return field(default=default, metadata=metadata)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def name_and_settings(text: str) -> tuple[str, dict[str, Any]]:
    """Parse a measure that is written as NAME or NAME:parameter=value,parameter=value."""
    name, _, rest = text.partition(":")
    values: dict[str, Any] = {}
    for setting in filter(None, rest.split(",")):
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not equals:
            raise UsageError(f"Cannot read {text!r}. Write it like simrank:decay=0.6,direction=in.")
        key = key.replace("-", "_")
        values[key] = value
        with suppress(ValueError):
            values[key] = json.loads(value)
    return name, values


def check(name: str, value: Any, annotation: Any, **limits: float) -> Any:
    """Return the value as its declared type, or say what is wrong with it."""
    options = typing.get_args(annotation)
    if type(None) in options:
        return None if value is None else check(name, value, options[0], **limits)
    if typing.get_origin(annotation) is Literal:
        if value not in options:
            raise UsageError(f"{flag(name)} is {value!r}. Choose from: {', '.join(options)}.")
        return value
    if typing.get_origin(annotation) is list:
        several = value if isinstance(value, list | tuple) else [value]
        return [check(name, one, options[0], **limits) for one in several]
    accepted, noun = _TYPES[annotation]
    if annotation is str and isinstance(value, int | os.PathLike):  # a column number or a path
        value = str(value) if isinstance(value, int) else os.fspath(value)
    if not isinstance(value, accepted) or isinstance(value, bool) != (annotation is bool):
        raise UsageError(f"{flag(name)} is {reprlib.repr(value)}. It must be {noun}.")
    if annotation in (int, float):
        is_within = all(_LIMITS[word](value, limit) for word, limit in limits.items())
        if not (is_within and abs(value) <= sys.float_info.max):
            wanted = " and ".join(f"{word.replace('_', ' ')} {limits[word]:g}" for word in limits)
            raise UsageError(f"{flag(name)} is {value}. It must be {wanted or 'finite'}.")
    return annotation(value)


def check_name(flag: str, name: str) -> str:
    is_printable = isinstance(name, str) and name.isprintable()
    if not is_printable or not name.strip() or len(name) > _LONGEST_NAME:
        raise UsageError(f"{flag} must have 1 to {_LONGEST_NAME} printable characters.")
    return name


@typing.dataclass_transform(frozen_default=True, kw_only_default=True)
@dataclass(frozen=True, kw_only=True)
class Parameters:
    """A dataclass whose fields come from `parameter`, and are checked when an object is made."""

    headings: ClassVar[tuple[str, ...]] = ("Options",)
    """The headings of its flags in --help. The first is the default."""

    def __init_subclass__(cls) -> None:
        """Make each subclass a dataclass too, and list its parameters in its docstring."""
        dataclass(frozen=True, kw_only=True)(cls)
        cls.__doc__ = with_parameters(cls.__doc__, cls)

    def __post_init__(self) -> None:
        annotations = self.annotations()
        for one in fields(self):
            given, limits = getattr(self, one.name), one.metadata["limits"]
            checked = check(one.name, given, annotations[one.name], **limits)
            object.__setattr__(self, one.name, checked)

    @classmethod
    def annotations(cls) -> dict[str, Any]:
        return typing.get_type_hints(cls)

    @classmethod
    def of(cls, values: Mapping[str, Any], owner: str) -> Self:
        check_names(values, owner, cls)
        return cls(**values)

    @classmethod
    def taken_from(cls, values: dict[str, Any]) -> dict[str, Any]:
        """Remove this class's parameters from `values`, and return them."""
        return {field.name: values.pop(field.name) for field in fields(cls) if field.name in values}


def with_parameters(docstring: str | None, *declarations: type[Parameters]) -> str:
    text = inspect.cleandoc(docstring or "")
    lines = [
        f"    {one.name}={one.default!r}: {in_python_terms(one.metadata['help'])}"
        for one in fields_of(*declarations)
    ]
    return "\n".join([text, "", "Parameters:", *lines]) if lines else text


def fields_of(*declarations: type[Parameters]) -> list[Field[Any]]:
    """Return the fields of all the declarations, with each name once."""
    return list({one.name: one for each in declarations for one in fields(each)}.values())


def check_names(names: Iterable[str], owner: str, *declarations: type[Parameters]) -> None:
    known = [one.name for one in fields_of(*declarations)]
    for name in names:
        if name not in known:
            raise UsageError(
                f"{owner} has no parameter {name!r}.{did_you_mean(name, known)} "
                f"It takes: {', '.join(known) or 'none'}."
            )
