"""`python -m scripts.generate` rewrites the files that are derived from the code."""

from pathlib import Path

from scripts.generate import api, commands, keywords, statements

ROOT = Path(__file__).parents[2]
_QUERIES = sorted((ROOT / "cypher/queries").glob("*.cypher"))


def contents() -> dict[Path, str]:
    return {
        ROOT / "graphsim/client/keywords.py": keywords.module(),
        ROOT / "docs/commands.md": commands.reference(),
        ROOT / "docs/api.md": api.reference(),
        **{file: statements.with_generated_parts(file) for file in _QUERIES},
    }
