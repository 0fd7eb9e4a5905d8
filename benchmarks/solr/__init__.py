"""A real Solr with Querqy, from Maven Central, on loopback. Neither reports its usage."""

import hashlib
import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import requests

from benchmarks.common import free_port
from benchmarks.shop import Suggestions, products

HERE = Path(__file__).parent
GUIDES_FILES = HERE.parent.parent / "examples/solr"
_START_SECONDS = 90


class SolrError(Exception):
    pass


@dataclass(frozen=True)
class Core:
    solr: "Solr"
    name: str
    has_querqy_rules: bool

    def search(self, text: str, all_words: bool, boosts: Suggestions | None = None) -> list[str]:
        """The best ten ids. `boosts` is an answer of `graphsim serve`."""
        request = {"fl": "id", "mm": "100%" if all_words else "1"}
        if self.has_querqy_rules:
            handler, request["q"] = "select-querqy", text
        else:  # what people type is words, never syntax
            handler, request["q"] = "select", re.sub(r"[^\w\s]", r"\\\g<0>", text)
        if boosts:
            keys = (re.sub(r"[\\,]", r"\\\g<0>", boost["key"]) for boost in boosts)
            request["elevateIds"] = ",".join(keys)
        answer = self.solr.ask(f"{self.name}/{handler}", data=request)
        return [document["id"] for document in answer["response"]["docs"]]

    def load_rules(self, rules: str) -> None:
        """Replace Querqy's rules, or else elevate.xml."""
        if self.has_querqy_rules:
            rewriter = json.loads((GUIDES_FILES / "querqy-rewriter.json").read_text())
            rewriter["config"]["rules"] = rules
            path = f"{self.name}/querqy/rewriter/graphsim"
            self.solr.ask(path, params={"action": "save"}, json=rewriter)
        else:
            (self.solr.home / self.name / "conf/elevate.xml").write_text(rules, encoding="utf-8")
            self.solr.ask("admin/cores", params={"action": "RELOAD", "core": self.name})


class Solr:
    def __init__(self, home: Path, port: int) -> None:
        self.home, self._address = home, f"http://127.0.0.1:{port}/solr"
        self._session = requests.Session()
        self._session.trust_env = False  # no proxy

    def ask(self, path: str, **request: Any) -> Any:
        response = self._session.post(f"{self._address}/{path}", timeout=120, **request)
        if not response.ok:
            raise SolrError(" ".join(response.text.split())[:600])
        return response.json()

    def core(
        self,
        titles: dict[str, str],
        synonyms: str = "",
        querqy_rules: str | None = None,
        schema: str | None = None,
        sold_out: Collection[str] = (),
    ) -> Core:
        """A new index with the guide's set-up."""
        name = uuid.uuid4().hex
        conf = shutil.copytree(GUIDES_FILES, self.home / name / "conf")
        (conf / "elevate.xml").write_text("<elevate/>")
        (conf / "synonyms.txt").write_text(synonyms, encoding="utf-8")
        if schema:
            (conf / "schema.xml").write_text(schema)
        self.ask("admin/cores", params={"action": "CREATE", "name": name})
        self.ask(f"{name}/update", params={"commit": "true"}, json=products(titles, sold_out))
        core = Core(self, name, has_querqy_rules=querqy_rules is not None)
        if querqy_rules is not None:
            core.load_rules(querqy_rules)
        return core


@contextmanager
def running_solr(cache: Path) -> Iterator[Solr]:
    jars, port = _fetched(cache), free_port()
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        Path(folder, "solr.xml").write_text("<solr/>")
        settings = (f"-Dsolr.{name}={folder}" for name in ("solr.home", "install.dir", "log.dir"))
        java = "java", "-Xmx1g", *settings, "-cp", jars / "*", HERE / "Serve.java", str(port)
        with subprocess.Popen(java, stdin=subprocess.PIPE, stdout=log, stderr=log) as process:
            solr = Solr(Path(folder), port)
            if not _comes_up(solr, process):
                process.kill()
                log.seek(0)
                sys.exit(f"Solr did not start; it needs a JDK, 17 or later.\n{log.read()[-3000:]}")
            yield solr


def _comes_up(solr: Solr, process: "subprocess.Popen[bytes]") -> bool:
    deadline = time.monotonic() + _START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(requests.ConnectionError, SolrError):
            solr.ask("admin/cores")
            return True
        time.sleep(0.3)
    return False


def _fetched(cache: Path) -> Path:
    if not (shutil.which("mvn") and shutil.which("java")):
        sys.exit("This benchmark needs Maven and a JDK, 17 or later. Put mvn and java on PATH.")
    pom = (HERE / "pom.xml").read_bytes()
    jars = cache.absolute() / f"solr-{hashlib.sha256(pom).hexdigest()[:8]}"
    if not jars.exists():
        with tempfile.TemporaryDirectory() as project:
            Path(project, "pom.xml").write_bytes(pom)
            partial = jars.with_suffix(".part")
            goal = "dependency:copy-dependencies", "-DincludeScope=runtime"
            maven = "mvn", "--batch-mode", "--quiet", *goal, f"-DoutputDirectory={partial}"
            if subprocess.run(maven, cwd=project).returncode:
                sys.exit("Maven could not fetch Solr. Check its settings.xml.")
            partial.rename(jars)
    return jars
