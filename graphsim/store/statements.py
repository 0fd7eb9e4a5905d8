"""Read statements from the files in cypher/, and fill in their placeholders."""

import re
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

_PACKAGE = Path(__file__).parent.parent
FOLDER = _PACKAGE / "cypher" if (_PACKAGE / "cypher").is_dir() else _PACKAGE.parent / "cypher"


class Statement(NamedTuple):
    text: str
    parameters: dict[str, Any]


@cache
def cypher(*files: str, **names: str) -> str:
    """Join the files and fill them in one pass, so that no name is read as a placeholder."""
    text = "".join((FOLDER / f"{file}.cypher").read_text() for file in files)
    return re.sub(r"<<(\w+)>>", lambda placeholder: names[placeholder[1]], text)


def statement(file: str, /, **parameters: Any) -> Statement:
    return Statement(cypher(file), parameters)


def escaped(name: str) -> str:
    """Quote a name for Cypher, which reads \\u0060 as a backtick even between backticks."""
    return "`" + name.replace("\\", "\\u005C").replace("`", "``") + "`"
