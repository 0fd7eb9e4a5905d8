"""Fetch a release's jars into the user's cache and check each against its pinned SHA-256."""

import hashlib
import logging
import os
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import requests
from filelock import FileLock
from requests.adapters import HTTPAdapter, Retry

from graphsim.errors import DatabaseError
from graphsim.runtime import machine, progress
from graphsim.server.releases import Jar, Release

log = logging.getLogger(__name__)

POM = """<project><modelVersion>4.0.0</modelVersion>
<groupId>graphsim</groupId><artifactId>local-neo4j</artifactId><version>1</version>
<dependencies><dependency>
<groupId>org.neo4j</groupId><artifactId>neo4j</artifactId><version>{version}</version>
</dependency></dependencies></project>"""


def fetch(release: Release) -> list[Path]:
    """Return the class path, downloading whatever is missing or damaged."""
    folder = machine.cache_folder().resolve() / f"neo4j-{release.version}"
    folder.mkdir(parents=True, exist_ok=True)
    jars = release.jars()
    with FileLock(folder / "fetch.lock"):
        missing = [jar for jar in jars if not _is_intact(jar, folder)]
        if missing:
            log.info("Fetching Neo4j %s Community (GPL-3.0) into %s", release.version, folder)
            _fetch_missing(release, missing, folder)
    return [folder / jar.file_name for jar in jars]


def _fetch_missing(release: Release, missing: list[Jar], folder: Path) -> None:
    from jgo.constants import MAVEN_CENTRAL_URL

    mirror = os.environ.get("GRAPHSIM_MAVEN_URL")
    try:
        _download(missing, folder, mirror or MAVEN_CENTRAL_URL)
    except requests.RequestException as error:
        # The exception's text can hold the mirror's URL, and with it a password.
        status = f" {error.response.status_code}" if error.response is not None else ""
        cause = f"{type(error).__name__}{status}"
        if mirror or not shutil.which("mvn"):
            raise DatabaseError(
                f"Could not download Neo4j {release.version} ({cause}). Check the network, set "
                "GRAPHSIM_MAVEN_URL to a Maven mirror, install Maven so that its settings.xml "
                "applies, or set NEO4J_URI to your own server."
            ) from error
        log.info("The download failed (%s); trying Maven and its mirror settings", cause)
        copy_with_maven(release, missing, folder)


def _download(jars: list[Jar], folder: Path, repository: str) -> None:
    retry = Retry(total=3, connect=1, backoff_factor=0.5, status_forcelist=(429, 502, 503, 504))

    def download(jar: Jar) -> None:
        with requests.Session() as session:
            session.mount(repository, HTTPAdapter(max_retries=retry))
            response = session.get(f"{repository.rstrip('/')}/{jar.path}", timeout=(10, 120))
        response.raise_for_status()
        _keep(jar, response.content, folder)

    with progress.step("Fetching Neo4j", len(jars)) as advance, ThreadPoolExecutor(8) as pool:
        for _ in pool.map(download, jars):
            advance(1)


def copy_with_maven(release: Release, jars: list[Jar], folder: Path) -> None:
    with tempfile.TemporaryDirectory() as name, progress.step("Fetching Neo4j with Maven"):
        project = Path(name)
        (project / "pom.xml").write_text(POM.format(version=release.version))
        goal = ["dependency:copy-dependencies", "-DincludeScope=runtime", "-DoutputDirectory=jars"]
        maven = subprocess.run(
            [shutil.which("mvn") or "mvn", "--batch-mode", "--quiet", *goal],
            cwd=project,
            capture_output=True,
            text=True,
        )
        if maven.returncode:
            raise DatabaseError(
                f"Maven could not fetch Neo4j {release.version}. Check its settings.xml, or set "
                f"NEO4J_URI to your own server. Maven said: {(maven.stdout + maven.stderr)[:600]}"
            )
        for jar in jars:
            _keep(jar, (project / "jars" / jar.file_name).read_bytes(), folder)


def _keep(jar: Jar, content: bytes, folder: Path) -> None:
    if hashlib.sha256(content).hexdigest() != jar.sha256:
        raise DatabaseError(
            f"{jar.file_name} does not match its pinned checksum and was discarded. A proxy or "
            "mirror may have changed it: try again, or set GRAPHSIM_MAVEN_URL to another mirror."
        )
    (folder / jar.file_name).write_bytes(content)


def _is_intact(jar: Jar, folder: Path) -> bool:
    path = folder / jar.file_name
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == jar.sha256
