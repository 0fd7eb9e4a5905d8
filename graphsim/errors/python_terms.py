"""Messages are written with flags and commands. This module restates them for Python callers."""

# No library does this. Placeholders would need markup in every message and help text, and a
# mistake here can only misword a message. A test checks that the resulting names exist.

import re

_KEYWORDS = {"for": "for_keys", "class": "class_", "param": "parameters"}
# The first entry that starts a command wins. Any other command is the method of the same name.
_CALLS = {
    "drop --bids": "drop_bids()",
    "drop --measure": "drop_result()",
    "drop": "drop_graph()",
    "load clicks --dry-run": "load_clicks(dry_run=True)",
    "load titles": "load_titles()",
    "load items": "load_items()",
    "load bids": "load_bids()",
    "load": "load_*()",
    "measures": "graphsim.measures.names()",
    "worker --once": "refresh()",
}

_QUOTED = r"""'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*\""""
# Any other word after a flag is part of the sentence, so other values must be quoted.
_TAKES_A_WORD = "decimal|direction|encoding|engine|format|matching|preset"
_TERMS = re.compile(
    rf"""(?<![^\s(\[])(?:
        'graphsim[ ](?!db|cypher)(?P<command>[^']+)'  # these two stay commands
        | {_QUOTED}  # a user's own text
        | --param[ ](?P<parameter>\w+)=VALUE
        | --no-(?P<negated>[a-z-]+)
        | --(?P<named>{_TAKES_A_WORD})[ ](?!is\b|names\b)(?P<word>[\w-]+|[.,])
        | --(?P<flag>[a-z][a-z-]*)\b(?![./]\w)(?:[ ](?P<value>{_QUOTED}|\d+\b|none\b))?
    )""",
    re.VERBOSE,
)


def in_python_terms(message: str) -> str:
    """Replace flags by keywords and commands by calls. Other quoted text stays as it is.

    >>> in_python_terms("Lower --top-k, or use --engine fast. 'graphsim status' shows '--x'.")
    "Lower `top_k`, or use `engine='fast'`. `status()` shows '--x'."
    """
    return _TERMS.sub(_restated, message)


def _restated(found: re.Match[str]) -> str:
    if command := found["command"]:
        calls = (call for start, call in _CALLS.items() if command.startswith(start))
        return f"`{next(calls, command.split()[0] + '()')}`"
    if parameter := found["parameter"]:
        return f"`parameters={{{parameter!r}: ...}}`"
    if negated := found["negated"]:
        return f"`{_keyword(negated)}=False`"
    if named := found["named"]:
        return f"`{named}={found['word']!r}`"
    if flag := found["flag"]:
        value = repr("none") if found["value"] == "none" else found["value"]
        return f"`{_keyword(flag)}={value}`" if value else f"`{_keyword(flag)}`"
    return found[0]


def _keyword(flag: str) -> str:
    return _KEYWORDS.get(flag, flag.replace("-", "_"))
