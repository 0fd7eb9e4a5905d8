"""Write a synthetic click log with the sizes and power laws of the SimRank++ paper's graphs.

Columns: query, ad, impressions, clicks. Each query and ad belongs to one planted topic, the
number after the `t` in its name. The data is made up: it shows speed and closeness to exact
scores, and nothing about quality.

The log stands for thirty days. With --hour it is instead the H-th hour after them: about 5% of
the pairs are shown again, most of them popular, and a few queries are new.
"""

import argparse
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
from numpy.random import Generator

from graphsim.graph.matrices import Array

# Queries, ads, edges. The last four are the paper's: subgraph 5, subgraph 1, all five, whole log.
SIZES = {
    "tiny": (1_200, 900, 2_600),
    "small": (9_000, 7_000, 20_000),
    "sub5": (91_195, 87_442, 216_828),
    "sub1": (585_218, 434_938, 1_280_920),
    "five": (1_843_413, 1_354_981, 4_045_062),
    "full": (15_000_000, 14_000_000, 28_000_000),
}
QUERIES_PER_TOPIC = 150
OFF_TOPIC = 0.08
HOURS = 720


@dataclass(frozen=True)
class Log:
    """Four columns with an entry for each pair, and the topics of all queries and ads."""

    queries: Array
    ads: Array
    impressions: Array
    clicks: Array
    query_topics: Array
    ad_topics: Array

    def write(self, path: Path) -> None:
        columns = {
            "query_topic": self.query_topics[self.queries],
            "query": self.queries,
            "ad_topic": self.ad_topics[self.ads],
            "ad": self.ads,
            "impressions": self.impressions,
            "clicks": self.clicks,
        }
        pl.LazyFrame(columns).select(
            pl.format("t{} q{}", "query_topic", "query").alias("query"),
            pl.format("t{}-ad{}", "ad_topic", "ad").alias("ad"),
            "impressions",
            "clicks",
        ).sink_csv(path, separator="\t")


def heavy_tail(random: Generator, size: int, exponent: float, cap: float) -> Array:
    return np.minimum(random.pareto(exponent, size) + 1, cap)


class Side:
    """The nodes of one side, grouped by topic, each with a popularity."""

    def __init__(self, random: Generator, size: int, topic_shares: Array, exponent: float) -> None:
        self.random = random
        counts = 1 + random.multinomial(size - len(topic_shares), topic_shares)
        self.topics = np.repeat(np.arange(len(counts)), counts)
        self.first_of_topic = np.concatenate([[0], np.cumsum(counts)])
        popularity = heavy_tail(random, size, exponent, 50 + size / 25)
        self.mass_before = np.concatenate([[0], np.cumsum(popularity)])

    def draw(self, topics: Array, off_topic: float) -> Array:
        """One node per given topic, by popularity; from any topic with chance `off_topic`."""
        anywhere = self.random.random(len(topics)) < off_topic
        mass = self.mass_before
        low = np.where(anywhere, 0, mass[self.first_of_topic[topics]])
        high = np.where(anywhere, mass[-1], mass[self.first_of_topic[topics + 1]])
        nodes = np.searchsorted(mass, self.random.uniform(low, high), side="right") - 1
        return np.minimum(nodes, len(self.topics) - 1)


def _pairs(queries: Side, ads: Side, count: int) -> Array:
    """Distinct pairs in order, each as query × number of ads + ad."""
    ad_count = len(ads.topics)
    # Every ad gets a query, every query still alone gets an ad, popularity decides the rest.
    for_ads = queries.draw(ads.topics, off_topic=0)
    alone = np.setdiff1d(np.arange(len(queries.topics)), for_ads)
    for_alone = ads.draw(queries.topics[alone], OFF_TOPIC)
    pairs = np.union1d(for_ads * ad_count + np.arange(ad_count), alone * ad_count + for_alone)
    while len(pairs) < count:
        popular = queries.draw(np.zeros(count - len(pairs), int), off_topic=1)
        drawn = popular * ad_count + ads.draw(queries.topics[popular], OFF_TOPIC)
        # Far quicker than union1d, which would hash all the pairs in every round.
        pairs = np.sort(np.concatenate([pairs, drawn]), kind="stable")
        pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    return pairs


def thirty_days(size: str, seed: int = 0) -> Log:
    query_count, ad_count, pair_count = SIZES[size]
    random = np.random.default_rng(seed)
    topic_shares = heavy_tail(random, query_count // QUERIES_PER_TOPIC, 1.2, 300)
    topic_shares /= topic_shares.sum()
    query_side = Side(random, query_count, topic_shares, 1.5)
    ad_side = Side(random, ad_count, topic_shares, 1.1)
    pairs = random.permutation(_pairs(query_side, ad_side, pair_count))
    queries, ads = np.divmod(pairs, ad_count)

    on_topic = query_side.topics[queries] == ad_side.topics[ads]
    rates = np.where(on_topic, 0.25, 0.04) * random.uniform(0.4, 1.6, len(pairs))
    impressions = (12 * heavy_tail(random, len(pairs), 1.3, 1e5)).astype(int)
    clicks = np.maximum(1, random.binomial(impressions, rates))
    return Log(queries, ads, impressions, clicks, query_side.topics, ad_side.topics)


def later_hour(log: Log, hour: int) -> Log:
    """One more hour of the same traffic."""
    random = np.random.default_rng([hour, len(log.queries)])
    shown = random.binomial(log.impressions, 1 / HOURS)
    clicked = random.binomial(shown, log.clicks / log.impressions)
    again = shown > 0

    # New queries come as often as those with one ad did, and go to ads by popularity.
    count = int(np.sum(np.bincount(log.queries) == 1)) // HOURS
    topics_so_far = np.append(log.query_topics, np.zeros((hour - 1) * count, int))
    new_queries = len(topics_so_far) + np.arange(count)
    their_ads = random.choice(log.ads, count)
    return Log(
        queries=np.append(log.queries[again], new_queries),
        ads=np.append(log.ads[again], their_ads),
        impressions=np.append(shown[again], random.integers(1, 5, count)),
        clicks=np.append(clicked[again], np.ones(count, int)),
        query_topics=np.append(topics_so_far, log.ad_topics[their_ads]),
        ad_topics=log.ad_topics,
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.synthetic", description=__doc__)
    parser.add_argument("size", choices=SIZES)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--hour", type=int, default=0, metavar="H")
    arguments = parser.parse_args()
    if arguments.hour < 0:
        parser.error("--hour counts from 1")
    log = thirty_days(arguments.size, arguments.seed)
    if arguments.hour:
        log = later_hour(log, arguments.hour)
    log.write(arguments.out)


if __name__ == "__main__":
    main()
