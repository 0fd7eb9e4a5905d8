"""`recommend` as its page describes it, and every route by which users ask for it."""

from collections import Counter
from dataclasses import dataclass, field

from pytest import approx

from graphsim.store.statements import FOLDER
from support.serving import assert_catches_up

NEVER = float("-inf")


@dataclass
class Shop:
    ratings: dict
    """By (user, item). So are the times."""
    times: dict
    edges: list
    """(source, target, score, ...) as stored, with the decisions applied."""
    verdicts: dict = field(default_factory=dict)
    """By (source or None, target)."""
    classes: dict = field(default_factory=dict)

    def recommend(self, basket=None, user=None, limit=10, fallback=False, **options):
        """[(key, score)]. A popular item has the score 0."""
        chosen = {item: (1, place) for place, item in enumerate(basket or ())}
        for (who, item), rating in self.ratings.items():
            if who == user:
                chosen[item] = rating, self.times.get((who, item), NEVER)
        least = options.get("min_rating", 0)
        liked = {item: time for item, (n, time) in chosen.items() if n > 0 and n >= least}
        scores, pinned = Counter(), set()
        for source, target, score, *_ in self.edges:
            if source in liked:
                later = sum(time > liked[source] for time in liked.values())
                scores[target] += score / (1 + later) if options.get("recent") else score
                if self.verdicts.get((source, target)) == "pin":
                    pinned.add(target)
        ranked = sorted(scores, key=lambda key: (key not in pinned, -round(scores[key], 10), key))
        if fallback:
            users = Counter(item for _, item in self.ratings)
            ranked += sorted(users.keys() - scores, key=lambda key: (-users[key], key))
        allowed = [key for key in ranked if key not in chosen and self.allows(key, liked, options)]
        return [(key, approx(scores[key])) for key in allowed[:limit]]

    def allows(self, item, liked, options):
        if any(self.verdicts.get((source, item)) == "block" for source in [None, *liked]):
            return False
        classes = set(self.classes.get(item, "").split("|"))
        if classes.isdisjoint(options.get("only_class", classes)):
            return False
        return item not in options.get("exclude", ()) and item in options.get("only", [item])


def pairs(entries):
    return [(entry.key, entry.score) for entry in entries]


def in_cypher(cypher, graph, basket=None, user=None, measure="slim", limit=10, **options):
    name = "recommend_for_basket" if user is None else "recommend_for_user"
    asked = {"graph": graph, "measure": measure, "limit": limit, "options": options}
    rows = cypher(
        FOLDER.joinpath(f"queries/{name}.cypher").read_text(),
        basket=basket or [],
        user=user,
        **asked,
    )
    assert all(popular == (score == 0) for _, _, score, popular in rows)
    return [(item, score) for item, _, score, _ in rows]


def assert_every_route_agrees(shop, client, cypher, address, basket=None, **options):
    """Python, the shipped Cypher and the service. Returns their answer."""
    wanted = shop.recommend(basket, **options)
    assert pairs(client.recommend(basket, measure="slim", **options)) == wanted
    assert in_cypher(cypher, client.graph, basket, **options) == wanted
    assert_catches_up(address, client, "recommend", basket, measure="slim", **options)
    return wanted


def assert_all_users_agree(shop, client, **options):
    users = sorted({user for user, _ in shop.ratings})
    wanted = [
        (user, rank, *entry)
        for user in users
        for rank, entry in enumerate(shop.recommend(user=user, **options), start=1)
    ]
    frame = client.recommend_all(measure="slim", **options)
    assert frame.select("user", "rank", "key", "score").rows() == wanted
    return wanted
