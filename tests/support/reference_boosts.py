"""`boosts` again, slowly and as the manual defines it."""

import math
from functools import cache

from support.reference_wording import added, asked_by, dot, largest, tfidf
from support.reference_wording import title_words as words


def bm25(typed, weights, titles):
    """Each title's score as a share of the best, or of a good match's."""

    def rarity(word):
        having = sum(word in title for title in titles.values())
        return math.log(1 + (len(titles) - having + 0.5) / (having + 0.5))

    mean_length = sum(map(len, titles.values())) / len(titles)
    scores = dict.fromkeys(titles, 0)
    for result, title in titles.items():
        damping = 1.2 * (0.25 + 0.75 * len(title) / mean_length)
        for word, weight in weights.items():
            scores[result] += (
                weight * rarity(word) * title.count(word) / (title.count(word) + damping)
            )
    rarest = max(rarity(word) for title in titles.values() for word in title)
    good = max(0.7 * sum(min(rarity(word), rarest) for word in set(typed)), rarest) / 2.2
    return {result: score / max(good, *scores.values()) for result, score in scores.items()}


def boosts(net, m, titles=None):
    queries = net.compared
    titles = {(1, key): words(title) for key, title in (titles or {}).items() if words(title)}
    clicks = {q: sum(net.out[q].values()) for q in queries}
    clicked = [q for q in queries if clicks[q]]
    text = tfidf({q: q[1] for q in queries}, clicked)

    def counts(q, result):
        needed = math.ceil(asked_by(clicks[q]) - 1e-9)
        is_well_known = sum(net.into[result].values()) >= 3 * needed
        return net.out[q][result] >= (needed / 5 if is_well_known else needed)

    @cache
    def evidence(q):
        own = {result: n for result, n in net.out[q].items() if counts(q, result)}
        near = largest({b: dot(text[q], text[b]) for b in clicked if b != q}, 10)
        weight = {b: cosine**3 * clicks[b] / (clicks[b] + 1) for b, cosine in near.items()}
        top = {b: largest(net.out[b], 20) for b in near}
        lent = added((weight[b] / clicks[b] / (sum(weight.values()) + 0.3), top[b]) for b in near)
        support = added((cosine**3, top[b]) for b, cosine in near.items())
        traffic = clicks[q] + sum(cosine**3 * clicks[b] for b, cosine in near.items())
        needed = math.ceil(asked_by(traffic) - 1e-9)
        lent = {r: share for r, share in lent.items() if r in own or support[r] >= needed}
        belief = largest(added((1 / (clicks[q] + 1), part) for part in (own, lent)), 5)
        expansion = [(0.5 * p, dict.fromkeys(titles.get(r, [])[:16], 1)) for r, p in belief.items()]
        weights = added([(1, dict.fromkeys(words(q[1]), 1)), *expansion])
        match = bm25(words(q[1]), weights, titles) if titles else {}
        return added([(1, own), (4, lent), (4, {r: share**3 for r, share in match.items()})])

    def score(q, result):
        worth = evidence(q).get(result, 0)
        return worth / (clicks[q] + 8) if worth >= 0.25 else 0

    return score
