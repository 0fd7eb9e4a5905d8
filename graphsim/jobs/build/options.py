"""The options that `build` has beyond those of loading and computing."""

from graphsim.arguments.parameters import Parameters, parameter
from graphsim.errors import UsageError


class BuildOptions(Parameters):
    offline: bool | None = parameter(
        None, "Import into the empty local server, or do not. Default: where the size pays for it."
    )
    output: str | None = parameter(
        None,
        "Write import files for a new server of your own to this folder; store nothing.",
        takes="FOLDER",
    )
    bid_terms: str | None = parameter(
        None, "Load these bid terms, and apply --rewrites.", takes="FILE"
    )
    scheduler: str | None = parameter(None, "The address of a Dask scheduler to score on.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.output == "":
            raise UsageError("--output is empty. Name a folder.")
        if self.output and self.offline is not None:
            raise UsageError("--output stores nothing. Leave out --offline and --no-offline.")
