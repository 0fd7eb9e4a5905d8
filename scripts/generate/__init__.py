"""`python -m scripts.generate` rewrites the files that are derived from the code."""

from pathlib import Path

from scripts.generate import api, commands, keywords, statements

ROOT = Path(__file__).parents[2]
_NEAREST = ROOT / "cypher/queries/rewrites_or_nearest.cypher"


def contents() -> dict[Path, str]:
    return {
        ROOT / "graphsim/client/keywords.py": keywords.module(),
        ROOT / "docs/commands.md": commands.reference(),
        ROOT / "docs/api.md": api.reference(),
        _NEAREST: statements.with_personal_pattern(_NEAREST),
    }
