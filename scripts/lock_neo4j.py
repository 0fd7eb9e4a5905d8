"""Pin a Neo4j release: python scripts/lock_neo4j.py VERSION. Needs Maven."""

import hashlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from graphsim.server import fetch


def main(version: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "pom.xml").write_text(fetch.POM.format(version=version))
        goal = ["dependency:build-classpath", "-DincludeScope=runtime", "-Dmdep.outputFile=jars"]
        options = ["--batch-mode", "--quiet", "--strict-checksums", "-Dmdep.localRepoProperty=@"]
        subprocess.run(["mvn", *options, *goal], cwd=folder, check=True)
        paths = [
            jar.removeprefix("@/") for jar in Path(folder, "jars").read_text().split(os.pathsep)
        ]
    repository = Path.home() / ".m2" / "repository"
    lines = (f"{hashlib.sha256((repository / p).read_bytes()).hexdigest()}  {p}\n" for p in paths)
    Path(fetch.__file__).with_name("locks").joinpath(f"neo4j-{version}.sha256").write_text(
        "".join(lines)
    )


if __name__ == "__main__":
    main(sys.argv[1])
