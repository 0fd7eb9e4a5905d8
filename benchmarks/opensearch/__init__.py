"""A real OpenSearch, set up and searched with the files in examples/opensearch."""

import json
import os
import subprocess
import tempfile
import uuid
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import Any

from benchmarks.opensearch.server import OpenSearchError, Server
from benchmarks.shop import Suggestions, products

GUIDES_FILES = Path(__file__).parent.parent.parent / "examples/opensearch"


def guides_body(name: str) -> Any:
    return json.loads((GUIDES_FILES / name).read_text())


@cache
def _template(name: str) -> Any:
    return guides_body(name)["source"]


class Index:
    """A new index of products. `settings` replaces the guide's products-index.json."""

    def __init__(
        self,
        server: Server,
        titles: dict[str, str],
        synonyms: str = "",
        settings: Any = None,
        sold_out: Collection[str] = (),
    ) -> None:
        self.server, self.name = server, uuid.uuid4().hex
        settings = settings or guides_body("products-index.json")
        # A file for each index, since OpenSearch may read it again at any time.
        (server.config / self.name).write_text(synonyms, encoding="utf-8")
        settings["settings"]["analysis"]["filter"]["synonyms"]["synonyms_path"] = self.name
        server.ask("PUT", self.name, settings)
        server.add_documents(self.name, products(titles, sold_out))

    def reload(self, synonyms: str) -> None:
        (self.server.config / self.name).write_text(synonyms, encoding="utf-8")
        self.server.ask("POST", f"{self.name}/_close")
        self.server.ask("POST", f"{self.name}/_open")

    def search(self, text: str, all_words: bool, boosts: Suggestions | None = None) -> list[str]:
        """The best ten ids. `boosts` is an answer of `graphsim serve`."""
        if boosts is None:
            return self.search_by(_template("search.json"), text, all_words)
        by_rank = {boost["rank"]: boost["key"] for boost in boosts}
        return self.search_by(_template("search-with-serve.json"), text, all_words, rank=by_rank)

    def search_with_loaded_boosts(self, text: str, all_words: bool) -> list[str]:
        return self.search_by(_template("search-with-boosts.json"), text, all_words)

    def search_by(self, template: Any, text: str, all_words: bool, **more: Any) -> list[str]:
        parameters = {"text": text, "operator": "and" if all_words else "or", **more}
        body = {"source": template, "params": parameters}
        answer = self.server.ask("POST", f"{self.name}/_search/template", body)
        return [hit["_source"]["id"] for hit in answer["hits"]["hits"]]


def load_boosts(server: Server, rules: str) -> None:
    """Replace the boosts of all indexes, with the guide's script."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "boosts.ndjson")
        file.write_text(rules, encoding="utf-8")
        script = "sh", GUIDES_FILES / "load-boosts.sh", server.address, file
        without_proxy = {"PATH": os.environ["PATH"]}
        done = subprocess.run(script, env=without_proxy, capture_output=True, text=True)
    if done.returncode:
        raise OpenSearchError(done.stderr)
