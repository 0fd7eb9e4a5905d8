"""What the loader scripts share: their arguments, one line of output, and an exit code for cron."""

import argparse
import json
import logging
import sys
from collections.abc import Callable
from dataclasses import asdict

import graphsim
from graphsim.summaries import LoadSummary


def run(description: str | None, load: Callable[..., LoadSummary], **settings: object) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("files", nargs="+", help="files or folders; content seen before is skipped")
    parser.add_argument("--graph", default="default")
    parser.add_argument("--skip-bad", action="store_true", help="go on past bad rows")
    arguments = parser.parse_args()
    logging.basicConfig(format="%(message)s")
    try:
        with graphsim.connect(graph=arguments.graph) as client:
            summary = load(client, *arguments.files, skip_bad=arguments.skip_bad, **settings)
    except graphsim.GraphsimError as error:
        sys.exit(f"Error: {error.message}")
    print(json.dumps(asdict(summary)))
