"""These are the worker's options. Each is a keyword in Python and a flag on the command line."""

from pathlib import Path

from graphsim.arguments import durations
from graphsim.arguments.parameters import Parameters, parameter
from graphsim.errors import UsageError


class RoundOptions(Parameters):
    tolerance: float | None = parameter(
        None,
        "Leave a list alone while its scores are off by at most this share. "
        "Default: each result's own.",
        at_least=0,
        below=1,
    )
    watch: str | None = parameter(
        None, "Load the files that arrive in this folder into --graph.", takes="FOLDER"
    )
    watch_delay: float = parameter(
        5.0, "Seconds without a change after which a file's new rows are loaded.", at_least=0
    )
    keep: str | None = parameter(
        None,
        "How long such a file counts, as in 30d. Default: as the graph's last load.",
        takes="DURATION",
    )
    hold: bool | None = parameter(
        None, "Whether to hold back a file that is wildly unlike the graph. Default: yes."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.watch is not None and not (self.watch and Path(self.watch).expanduser().is_dir()):
            raise UsageError(f"--watch needs a folder, and {self.watch!r} is none. Create it.")
        if self.keep is not None:
            durations.seconds_in("--keep", self.keep)
            if not self.watch:
                raise UsageError("--keep goes with --watch here. Or pass it to 'graphsim load'.")


class WorkerOptions(RoundOptions):
    interval: float = parameter(5.0, "Seconds between looks for new loads and files.", above=0)
    metrics_port: int | None = parameter(
        None, "Serve /metrics and /health on this port.", at_least=1, at_most=65535
    )
    metrics_host: str = parameter("127.0.0.1", "Their address; 0.0.0.0 opens them to all.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.metrics_host.strip():  # it would mean every address
            raise UsageError("--metrics-host is empty. Give an address, or leave it out.")
