"""The files that follow from the code: python -m scripts.generate."""

from pathlib import Path

from scripts.generate import api, commands, keywords

ROOT = Path(__file__).parents[2]


def contents() -> dict[Path, str]:
    return {
        ROOT / "graphsim/client/keywords.py": keywords.module(),
        ROOT / "docs/commands.md": commands.reference(),
        ROOT / "docs/api.md": api.reference(),
    }
