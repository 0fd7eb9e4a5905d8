"""This module reads and writes lengths of time, such as 30d or 90min."""

import re

from graphsim.errors import UsageError

_UNITS = {"w": 7 * 86400, "d": 86400, "h": 3600, "min": 60, "s": 1}


def seconds_in(flag: str, text: str) -> float:
    # A bare m could be minutes or months, and the wrong guess would delete data.
    match = re.fullmatch(r"(\d{1,9}(?:\.\d+)?)\s*(w|d|h|min|s)", text.strip().lower())
    if not match or not float(match[1]):
        raise UsageError(f"{flag} is {text!r}. Give a length such as 4w, 30d, 12h, 90min or 45s.")
    return float(match[1]) * _UNITS[match[2]]


def readable(seconds: float) -> str:
    for unit in ("d", "h", "min"):
        if seconds >= _UNITS[unit]:
            return f"{seconds / _UNITS[unit]:.0f} {unit}"
    return f"{seconds:.0f} s"
