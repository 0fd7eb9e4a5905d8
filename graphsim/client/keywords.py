"""The client's keywords. `make generate` writes this from their declarations; edit those."""

from collections.abc import Iterable
from typing import Literal, TypedDict

from graphsim.arguments.parameters import FilePath


class ReadKeywords(TypedDict, total=False):
    encoding: str | None
    """Such as cp1252 or gb18030. Default: detected."""
    delimiter: str | None
    """Such as ; or tab or space. Default: detected."""
    header: bool | None
    """Whether a row names the columns. Default: detected."""
    sheet: str | None
    """The sheet of an xlsx file, by name."""
    member: str | None
    """The files to read in an archive, such as '*.csv'."""
    skip_lines: int | None
    """Title lines. Default: detected."""


class LoadKeywords(ReadKeywords, total=False):
    source: str | int | None
    """Column of the query, citing paper, user or order."""
    target: str | int | None
    """Column of the result, cited paper or item."""
    weight: str | int | None
    """Column of the clicks or weight; none counts rows."""
    time: str | int | None
    """Column of each row's date, from which `keep` then counts."""
    where: str | list[str] | tuple[str, ...] | None
    """Keep only such rows, as in 'country=de' or 'rating>=4'; may be repeated."""
    list_separator: str | None
    """The mark between the keys in one cell, or none. Default: detected."""
    whole_ids: bool
    """Read ids such as 501.0 as 501."""
    decimal: Literal[".", ","] | None
    """The decimal mark. Default: detected."""
    date_order: Literal["day-first", "month-first"] | None
    """For dates such as 03/04/2026. Default: detected."""
    titles: FilePath | None
    """A side file with titles or classes."""
    skip_bad: bool
    """Go on past bad rows, and save them to a file."""
    bad_rows: FilePath | None
    """Where `skip_bad` saves them."""
    replace: bool
    """Swap the graph's edges for these files' edges."""
    keep: str | None
    """The worker subtracts this load after so long, as in 30d."""
    force: bool
    """Load content even if it was loaded before."""
    dry_run: bool
    """Show the mapping, rows and counts; write nothing."""
    label: str | None
    """A new graph's label for its queries, papers or users."""
    target_label: str | None
    """A new graph's label for its results or items."""
    result_type: str | None
    """A new graph's type in place of SIMILAR_TO."""


class ClickKeywords(LoadKeywords, total=False):
    preset: Literal["aol", "orcas", "ubi", "ads", "search-console", "access-log"] | None
    """A known layout."""
    user: str | int | None
    """Column of who clicked, or none. intent counts each person once."""
    impressions: str | int | None
    """Column of the impressions, or none."""
    position: str | int | None
    """Column of the position, from 1, or none."""
    rate: str | int | None
    """Column of the expected click rate, or none."""
    event: str | int | None
    """Column of each row's kind of event, or none to count every row."""
    campaign: str | int | None
    """Column that tells ad groups apart, or none."""
    min_clicks: float
    """Drop queries with fewer clicks in this load."""
    drop_personal: bool
    """Leave out queries with an e-mail address, a phone or card number or a street address."""
    merge_duplicates: bool
    """Merge queries that differ only in stop words, punctuation or word order."""
    language: str
    """Language of those stop words. Default: 'english'."""


class CitationKeywords(LoadKeywords, total=False):
    preset: Literal["linqs", "snap"] | None
    """A known layout."""
    merge_dois: bool
    """Store an edge list's DOIs in lower case, with no prefix."""
    as_table: bool
    """Read a literature export as a plain table: no matching, no titles."""


class ItemKeywords(LoadKeywords, total=False):
    preset: Literal["movielens", "snap"] | None
    """A known layout."""
    baskets: bool
    """Each line is one basket of items."""
    links: bool
    """Each row links two items that were chosen together."""
    co_occurs: bool
    """Store the item graph as CO_OCCURS, now and from now on."""
    max_pairs: int
    """Refuse a load that may add more CO_OCCURS edges. Default: 50000000."""
    max_basket: int | None
    """Leave out users or baskets that have more items in this load."""
    repeats: Literal["sum", "last", "max"]
    """The weight of a pair that has several rows. Default: 'sum'."""
    event: str | int | None
    """Column of each row's kind of event, or none to count every row."""


class ComputeKeywords(TypedDict, total=False):
    top_k: int | None
    """Length of each node's list. Default: 10; 5 for intent, and 100 for slim."""
    min_score: float
    """Leave out lower scores."""
    side: str | None
    """What to compare: queries or results; items or users."""
    direction: Literal["in", "out", "both"] | None
    """On citations: whose neighbours count. Default: both, for most measures."""
    only_titled: bool
    """On citations: only papers that have a title, such as an export's own records."""
    without_linked: bool
    """On citations: leave out what a paper cites or is cited by."""
    name: str | None
    """Store under this name, beside other variants."""
    engine: Literal["auto", "exact", "fast"]
    """auto is exact while that is quick and fits in memory. Default: 'auto'."""
    rewrites: bool
    """From the best 100, drop stem duplicates and keep only bid terms, if any are loaded."""
    stem_language: str
    """Language of the stemmer behind `rewrites`. Default: 'english'."""
    tolerance: float | None
    """Leave a stored list alone while its scores are off by at most this share, now and in
    refreshes. Default: 0, and 0.05 in refreshes of intent, boosts and fast engines."""


class BuildKeywords(TypedDict, total=False):
    offline: bool | None
    """Import into the empty local server, or do not. Default: where the size pays for it."""
    output: FilePath | None
    """Write import files for a new server of your own to this folder; store nothing."""
    bid_terms: FilePath | None
    """Load these bid terms, and apply `rewrites`."""
    scheduler: str | None
    """The address of a Dask scheduler to score on."""


class RoundKeywords(TypedDict, total=False):
    tolerance: float | None
    """Leave a list alone while its scores are off by at most this share. Default: each result's
    own."""
    watch: FilePath | None
    """Load the files that arrive in this folder into `graph`."""
    watch_delay: float
    """Seconds without a change after which a file's new rows are loaded. Default: 5.0."""
    keep: str | None
    """How long such a file counts, as in 30d. Default: as the graph's last load."""
    hold: bool | None
    """Whether to hold back a file that is wildly unlike the graph. Default: yes."""


class WorkerKeywords(RoundKeywords, total=False):
    interval: float
    """Seconds between looks for new loads and files. Default: 5.0."""
    metrics_port: int | None
    """Serve /metrics and /health on this port."""
    metrics_host: str
    """Their address; 0.0.0.0 opens them to all. Default: '127.0.0.1'."""


class EvaluateKeywords(TypedDict, total=False):
    seed: int
    """Seed of every random choice."""
    sample: int | None
    """Evaluate at most this many queries, papers or users. Default: 5000, and all users with `test`
    or `split`."""
    language: str
    """Language of stems and stop words. Default: 'english'."""
    later: FilePath | None
    """A log of later clicks to judge by. Default: a random 30% are held out."""
    later_graph: str | None
    """The same, from a graph that you loaded."""
    trials: int
    """Edge-removal trials; each recomputes. Default: 50."""
    judgments: FilePath | None
    """A file of query, rewrite, grade (1 is best)."""
    relevant_grade: int
    """The worst grade that counts as relevant. Default: 2."""
    categories: FilePath | None
    """A file of query, category path (a > b > c)."""
    hide_references: bool
    """Hide a fifth of the citations, and count those that return. Default: where no classes are
    loaded and no file is given."""
    classes: FilePath | None
    """A file of key, class. Default: those loaded."""
    related: FilePath | None
    """A file of key, related key."""
    texts: FilePath | None
    """A file of key, text."""
    test: FilePath | None
    """A file of users' test items; the graph is the training data. Default: leave-one-out."""
    test_graph: str | None
    """The same, from a graph that you loaded."""
    split: Literal["time", "random"] | None
    """Hold out the graph's newest pairs, or random ones."""
    test_share: float | None
    """The share of pairs that `split` holds out. Default: 0.2."""
    k: int | None
    """How many recommendations to judge for each user. Default: 20, and 10 in leave-one-out."""
    splits: int | None
    """Random leave-one-out splits. Default: 5."""


class RecommendKeywords(TypedDict, total=False):
    exclude: Iterable[str] | Iterable[int] | None
    """Leave out this item; may be repeated."""
    only: Iterable[str] | Iterable[int] | None
    """Recommend only among these items; may be repeated."""
    only_class: str | list[str] | tuple[str, ...] | None
    """Recommend only items of this class, or category; may be repeated."""
    fallback: bool
    """Fill a short list with popular items, also for an unknown user or basket."""
    recent: bool
    """Recent items count more: a basket's last ones, or a user's by the load's `time`."""
    min_rating: float | None
    """A user's items with a lower rating do not count."""


class ServeKeywords(TypedDict, total=False):
    host: str
    """Listen here. 0.0.0.0 lets other machines in. Default: '127.0.0.1'."""
    port: int
    """Listen on this port. 0 picks a free one. Default: 8470."""
    interval: float
    """Seconds between looks for new loads, lists and decisions. Default: 1.0."""


class SuggestKeywords(TypedDict, total=False):
    confidence: float
    """Of intent."""
    lambda_r: float
    """Of coregu."""
    lambda_u: float
    """Of cohits."""
    lambda_v: float
    """Of cohits."""
    language: str
    """Of cohits, coregu."""
    max_nodes: int
    """Of cohits, companion, coregu, max-flow."""
    mu_alpha: float
    """Of coregu."""
    seed: int
    """Of intent, slim."""


class ComputeAnyKeywords(ComputeKeywords, SuggestKeywords, total=False):
    alpha: float
    """Of diffusion, ecbc, rp3beta, tversky."""
    basic: bool
    """Of extended-pagesim, pagesim."""
    beta: float
    """Of katz, rp3beta, tversky."""
    candidates: int | None
    """Of slim, text-and-links, text-diffusion."""
    chebyshev: bool
    """Of minkowski."""
    decay: float
    """Of evidence-simrank, extended-pagesim, extended-simrank, pagesim, simrank, simrank++."""
    evidence: Literal["geometric", "exponential"]
    """Of evidence-simrank, simrank++."""
    evidence_floor: float
    """Of evidence-simrank, simrank++."""
    evidence_mode: Literal["final", "recursive"]
    """Of simrank++."""
    hops: int
    """Of text-diffusion."""
    item_damping: float | None
    """Of slim."""
    iterations: int | None
    """Of companion, evidence-simrank, extended-simrank, matchsim, simrank, simrank++."""
    keep: int
    """Of evidence-simrank, extended-simrank, matchsim, simrank, simrank++."""
    length: int
    """Of katz."""
    matching: Literal["exact", "approximate"]
    """Of matchsim."""
    max_neighbors: int | None
    """Of matchsim."""
    normalized: bool
    """Of commute-time."""
    other_decay: float | None
    """Of evidence-simrank, simrank, simrank++."""
    p: float
    """Of minkowski."""
    popularity: float
    """Of text-and-links."""
    radius: int
    """Of commute-time, companion, extended-pagesim, max-flow, minkowski, pagesim, preferential-
    attachment."""
    regularization: float | None
    """Of ease, slim."""
    restart: float
    """Of rooted-pagerank."""
    spread: float
    """Of text-diffusion."""
    terms: int
    """Of text-diffusion."""
    text_weight: float
    """Of text-and-links."""
    threshold: float
    """Of diffusion, evidence-simrank, rooted-pagerank, simrank, simrank++."""
    user_damping: float | None
    """Of slim."""
    weighted: bool | None
    """Of cosine, minkowski."""


class BuildClickKeywords(BuildKeywords, ClickKeywords, ComputeKeywords, total=False):
    pass


class BuildCitationKeywords(BuildKeywords, CitationKeywords, ComputeKeywords, total=False):
    pass


class BuildItemKeywords(BuildKeywords, ItemKeywords, ComputeKeywords, total=False):
    pass
