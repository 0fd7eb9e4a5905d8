"""What the jobs return. `--format json` prints the same fields.

>>> from dataclasses import asdict
>>> asdict(client.load_clicks("examples/clicks.csv"))["nodes"]
{'queries': 9, 'results': 6}
"""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Similar:
    """One entry of a list, from `similar`, `suggest` or `recommend`."""

    key: str
    score: float
    rank: int
    title: str | None = None


@dataclass(frozen=True)
class Recommendation(Similar):
    """One entry from `recommend` with `fallback=True`."""

    popular: bool = False
    """It only fills up the list, and has the score 0."""


@dataclass(frozen=True)
class FileSummary:
    """How a load read one of its files."""

    name: str
    format: str
    columns: dict[str, str]
    skipped: bool
    """Its content had been loaded before."""
    left_out: dict[str, int]
    """Rows that are no edges, such as searches without a click."""
    notes: list[str] = field(default_factory=list)
    """What was assumed, each with the flag that changes it."""
    unread: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class LoadSummary:
    """The counts are those of the files read, not of the whole graph."""

    graph: str
    kind: str
    files: list[FileSummary]
    rows: int = 0
    edges: int = 0
    nodes: dict[str, int] = field(default_factory=dict)
    total_weight: float = 0.0
    bad_rows: int = 0
    bad_rows_file: str | None = None
    titles: int = 0
    preview: list[dict[str, Any]] = field(default_factory=list)
    dry_run: bool = False
    seconds: dict[str, float] = field(default_factory=dict)
    left_out: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """These two are about the load as a whole; each file has its own."""
    personal_rows: int = 0
    """Those whose query holds personal details, whether they were loaded or left out."""
    records: int = 0
    """The papers that have a record in a literature export."""
    references: dict[str, int] = field(default_factory=dict)
    """An export's references, by how they were matched to a record.

    The keys are by_doi, by_id, by_title and by_volume_and_page. References to papers without a
    record count as outside_with_id or outside_without_id.
    """
    next_step: str | None = None
    """The command that gives good lists for an export."""


@dataclass(frozen=True)
class UnloadSummary:
    """Of one load that was taken back."""

    graph: str
    number: int
    files: list[str]
    edges: int
    edges_removed: int | None
    """Those of its edges that no other load has; the rest lost its share. None in a dry run."""


@dataclass(frozen=True)
class EraseSummary:
    """Of an erased query. It does not hold the text."""

    graph: str
    removed: dict[str, int]
    """Counts by place, such as edges or list_entries. Empty if the graph did not have the query."""
    erased_before: bool
    notes: list[str]
    """What remains, and needs your attention."""
    dry_run: bool = False


@dataclass(frozen=True)
class ComputeSummary:
    """Of one run of a measure."""

    graph: str
    name: str
    measure: str
    engine: str
    parameters: dict[str, Any]
    weights: str | None
    """The rule behind the rates, for measures that use them."""
    pulled: str
    """ "graph", "neighborhood", or "changes" where a worker had the rest in memory."""
    nodes: int
    edges: int
    """Compared nodes, and edges, that were pulled."""
    lists_computed: int
    lists_written: int
    edges_written: int
    edges_stored: int
    estimated_memory: int
    seconds: dict[str, float]
    """Scoring overlaps writing; `compute` is the time that the writer waited for scores."""
    dry_run: bool = False
    """If so, the two counts of what was written are upper bounds."""
    model: str | None = None
    """For a fitted measure: whether its model was fitted, reused or is the fixed one."""
    plan: str | None = None
    reason: str | None = None
    """Which lists were computed, and with what tolerance; and why."""
    lists_changed: int | None = None
    share_of_lists: float | None = None
    share_of_traffic: float | None = None
    """These three are as in `RunChanges`, and None for a result's first run."""
    coverage: float | None = None
    traffic_coverage: float | None = None
    """The share of nodes and of traffic with a list. None if only some lists were computed."""
    notes: list[str] = field(default_factory=list)
    """Why the lists may disappoint on this graph, and what would help."""


@dataclass(frozen=True)
class ListChange:
    """A list whose members changed."""

    key: str
    traffic: float
    came: list[str]
    went: list[str]
    """Up to ten of each, the best ranked first."""


@dataclass(frozen=True)
class RunChanges:
    """What a refresh, or a `compute` over earlier lists, changed."""

    graph: str
    run: int
    name: str
    side: str
    computed_at: float
    """In seconds since 1970."""
    reason: str
    lists_changed: int
    """Those that gained or lost a member. New scores or a new order alone do not count."""
    share_of_lists: float
    share_of_traffic: float
    interrupted: bool
    """The run before it was stopped, and what that had changed is not counted."""
    busiest: list[ListChange]


@dataclass(frozen=True)
class BuildSummary:
    """Of a load and a computation in one go."""

    graph: str
    way: str
    """ "import", "transactions", or "files" for an import of your own."""
    reason: str
    load: LoadSummary
    compute: ComputeSummary | None
    """None in a dry run."""
    seconds: dict[str, float]
    estimated_disk: int | None = None
    """An upper bound in bytes, where graphsim can see the disk."""
    command: str | None = None
    """What imports the files."""


@dataclass(frozen=True)
class ResultStatus:
    """Of a stored result."""

    name: str
    measure: str
    side: str
    edges: int
    age_seconds: float | None
    stale: bool
    error: str | None
    parameters: dict[str, Any]
    plan: str | None = None
    reason: str | None = None
    """Of its last run."""
    finished: bool = True
    """False while some lists are missing or from other parameters. Readers then refuse it."""


@dataclass(frozen=True)
class LoadStatus:
    """Of a load that the graph holds. `unload` takes its number."""

    number: int
    files: list[str]
    edges: int
    age_seconds: float | None
    expires_in_seconds: float | None
    days_left: int | None = None
    """With `time`: the days that it still has. `expires_in_seconds` is then for the oldest."""


@dataclass(frozen=True)
class HeldFile:
    """A file in a watched folder with rows that the worker did not load."""

    file: str
    state: str
    """`held` if the rows are unlike the graph, or `refused` if the file cannot be read."""
    rows: int | None
    age_seconds: float
    reason: str


@dataclass(frozen=True)
class GraphStatus:
    """Of a graph, with its results and loads."""

    graph: str
    kind: str
    attached: bool
    nodes: dict[str, int]
    edges: int
    age_seconds: float
    state: str
    """ "ready", "loading" or "dropping"."""
    results: list[ResultStatus]
    loads: list[LoadStatus] = field(default_factory=list)
    error: str | None = None
    """Why the worker could not finish a load, or subtract one."""
    held_files: list[HeldFile] = field(default_factory=list)


@dataclass(frozen=True)
class SharedNeighbor:
    """A neighbour of both nodes, with its edge to each."""

    key: str
    weights: tuple[float, float]
    rates: tuple[float, float] | None


@dataclass(frozen=True)
class IndirectPath:
    """A way between the two nodes through others."""

    keys: list[str]
    strength: float
    """The chance that walkers from both ends take it and meet in its middle, with decay."""


@dataclass(frozen=True)
class Reason:
    """One thing that moved a fitted measure's score."""

    factor: str
    detail: str
    effect: float
    """How far it moved the score, after the reasons before it."""


@dataclass(frozen=True)
class Explanation:
    """Why a pair scores as it does."""

    source: str
    target: str
    measure: str
    score: float
    """Computed now, on the graph as it is."""
    stored_rank: int | None
    degrees: tuple[int, int]
    shared_count: int
    shared: list[SharedNeighbor]
    evidence: float | None
    paths: list[IndirectPath]
    notes: list[str]
    reasons: list[Reason] = field(default_factory=list)
    """For a fitted measure. The effects add up to the score."""


@dataclass(frozen=True)
class Decision:
    """A block or a pin."""

    verdict: str
    """ "block" or "pin"."""
    query: str | None
    """The query or item whose list it concerns. None stands for all lists."""
    rewrite: str
    """The member of that list: a query, a result or an item."""
    decided_at: float
    """In seconds since 1970."""


@dataclass(frozen=True)
class DecisionSummary:
    """Of a change to the blocks and pins."""

    graph: str
    saved: int
    removed: int
    """Decisions that are new or changed, and decisions that are gone."""
    lists_changed: dict[str, int]
    """For each result that takes blocks and pins."""
    side: str = "queries"
    """Whose lists they concern: "queries" or "items"."""


@dataclass(frozen=True)
class CypherResult:
    """What a statement returned and wrote."""

    columns: list[str]
    rows: list[dict[str, Any]]
    """Plain values, as JSON can hold them."""
    changes: dict[str, int]
    """What it wrote, such as nodes_created."""


@dataclass(frozen=True)
class PartitionSummary:
    """Of the new graph."""

    graph: str
    nodes: dict[str, int]
    edges: int
    conductance: float


@dataclass(frozen=True)
class JobReport:
    """One line of the worker's log."""

    graph: str
    job: str
    seconds: float
    result: ComputeSummary | None = None
    error: str | None = None
    load: LoadSummary | None = None
    unload: UnloadSummary | None = None
    held: bool = False
    """The file's rows are unlike the graph, and `error` says how."""
