"""Write the pattern that finds personal text into the Cypher statement that needs it."""

import re
from pathlib import Path

from graphsim.text.personal import JAVA_PATTERN


def with_personal_pattern(file: Path) -> str:
    # In ASCII, so that the file means the same in whatever encoding an application reads it.
    pattern = re.sub("[^ -~]", lambda found: f"\\x{{{ord(found[0]):x}}}", JAVA_PATTERN)
    literal = "'" + pattern.replace("\\", "\\\\") + "'"
    text = file.read_text(encoding="utf-8")
    return re.sub(r"'.*'(?= AS personal$)", lambda _: literal, text, flags=re.MULTILINE)
