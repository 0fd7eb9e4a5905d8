"""`intent` and `text-diffusion` again, slowly and as the manual defines them."""

import math
import re
import unicodedata
from collections import Counter
from functools import cache
from itertools import pairwise

FIXED = {
    "known": (-0.4, 5.0, 1.4, -3.0, 1.7, -0.7),
    "unseen": (-0.9, 6.5, 0.0, 0.0, 0.5, -0.8),
}
HAN = "\u4e00-\u9fff"


def fold(text):
    letters = unicodedata.normalize("NFKD", text).lower()
    return "".join(c for c in letters if not unicodedata.combining(c) and c not in "'’")


def terms(text):
    found = Counter()
    for place, word in enumerate(re.findall(rf"\d+|[{HAN}]+|[^\W\d_{HAN}]+", fold(text))):
        if re.match(f"[{HAN}]", word):
            found.update(f"#{word[at : at + n]}" for n in (1, 2) for at in range(len(word) - n + 1))
            continue
        found[word] += 1
        if place < 16 and len(word) > 1 and not word.isdigit():
            found.update("#" + f"<{word}>"[at : at + 3] for at in range(len(word)))
    return found


def dot(a, b):
    return sum(value * b.get(key, 0) for key, value in a.items())


def least(a, b):
    return sum(min(value, b.get(key, 0)) for key, value in a.items())


def unit(vector):
    length = math.sqrt(dot(vector, vector))
    return {key: value / length for key, value in vector.items() if value}


def added(weighted_vectors):
    total = Counter()
    for weight, vector in weighted_vectors:
        for key, value in vector.items():
            total[key] += weight * value
    return {key: value for key, value in total.items() if value}


def largest(vector, count):
    return dict(sorted(vector.items(), key=lambda item: (-round(item[1], 10), item[0]))[:count])


def tfidf(texts, counted):
    counts = {node: terms(text) for node, text in texts.items()}
    collection = [counts[node] for node in counted if counts[node]]

    def rarity(term):
        return 1 + math.log((1 + len(collection)) / (1 + sum(term in c for c in collection)))

    return {
        node: unit({term: (1 + math.log(n)) * rarity(term) for term, n in found.items()})
        for node, found in counts.items()
    }


def text_and_links(net, m, titles=None):
    words = tfidf({node: (titles or {}).get(node[1], "") for node in net.nodes}, net.nodes)

    def shared(a, b):
        neighbors = net.both[a].keys() & net.both[b].keys()
        return sum(1 / math.log(max(len(net.both[n]), 2)) for n in neighbors)

    def score(a, b):
        links = shared(a, b) and shared(a, b) / math.sqrt(shared(a, a) * shared(b, b))
        mixed = m.text_weight * dot(words[a], words[b]) + (1 - m.text_weight) * links
        return mixed * (1 + len(net.into[b])) ** m.popularity

    return score


def text_diffusion(net, m, titles=None):
    """Without titles, the keys of queries, items and papers are the texts."""
    texts = {node: (titles or {}).get(node[1], "") for node in net.nodes}
    if net.kind == "clicks" or not titles:
        named = int(net.kind == "items")
        texts |= {node: node[1] for node in net.nodes if node[0] == named}
    own = vectors = tfidf(texts, net.nodes)
    for _ in range(m.hops):
        around = {
            node: unit(added((math.log(1 + w), vectors[n]) for n, w in net.both[node].items()))
            for node in net.nodes
        }
        vectors = {
            node: unit(largest(added([(1 - m.spread, own[node]), (m.spread, near)]), m.terms))
            for node, near in around.items()
        }

    def score(a, b):
        clicks = sum(net.both[b].values())
        is_query = net.kind == "clicks" and b[0] == 0
        return dot(vectors[a], vectors[b]) * (clicks / (clicks + 1) if is_query else 1)

    return score


def slips(a, b):
    """Letters added, dropped, changed or swapped with the next."""
    table = {(i, 0): i for i in range(len(a) + 1)} | {(0, j): j for j in range(len(b) + 1)}
    for i in range(1, len(a) + 1):
        for j in range(1, len(b) + 1):
            ways = [table[i - 1, j] + 1, table[i, j - 1] + 1]
            ways.append(table[i - 1, j - 1] + (a[i - 1] != b[j - 1]))
            if i > 1 and j > 1 and (a[i - 2], a[i - 1]) == (b[j - 1], b[j - 2]):
                ways.append(table[i - 2, j - 2] + 1)
            table[i, j] = min(ways)
    return table[len(a), len(b)]


def words(query):
    return re.findall(r"(?:[^\W_]|[+#])+", fold(query[1]))


def phrases(query):
    return words(query) + [" ".join(pair) for pair in pairwise(words(query))]


def is_misspelling(phrase, support, rival, rival_support):
    own, other = phrase.replace(" ", ""), rival.replace(" ", "")
    digits = re.sub(r"\D", "", own)
    letters = min(len(own), len(other)) - len(digits)
    is_bold = " " not in phrase + rival or rival_support >= 20 * support
    allowed = 2 if letters >= 6 and is_bold else 1 if letters >= 4 else 0
    is_alike = digits == re.sub(r"\D", "", other) and 0 < slips(own, other) <= allowed
    return is_alike and rival_support > support


def is_cut(ending, support, rival, rival_support):
    if (" " in ending) != (" " in rival) or (" " not in ending and ending[-1].isdigit()):
        return False
    rest = rival.removeprefix(ending)
    needed = support / 5 if len(rest) >= 2 and rest.isalpha() else support
    return rival.startswith(ending) and rival_support > needed


def is_target(net, query):
    def clicks(queries):
        return sum(sum(net.out[q].values()) for q in queries)

    total, own = clicks([query]), words(query)
    if total < 2 or re.search(r"\b\d{6,}\b|_\S*\d|\d\S*_", query[1]):
        return False
    endings = {own[-1], " ".join(own[-2:])}
    for result, count in net.out[query].items():
        others = net.into[result]
        for other in others:
            if "".join(words(other)) == "".join(own) and (-clicks([other]), other) < (
                -total,
                query,
            ):
                return False
        if count / total < 0.3 and count < max(net.out[query].values()):
            continue
        support = added((n, Counter(phrases(q))) for q, n in others.items())
        ended = sum(n for q, n in others.items() if words(q)[-1] == own[-1])
        for rival in set(support) - set(phrases(query)):
            if total > 10 and support[rival] <= 10:
                continue
            if re.match(rf"{re.escape(own[-1])} \D", rival) and support[rival] >= 3 * ended:
                return False
            for phrase in phrases(query):
                both = phrase, support[phrase], rival, support[rival]
                if is_misspelling(*both) or (phrase in endings and is_cut(*both)):
                    return False
    return True


def numbers(query):
    return set(re.findall(r"\b\d[\da-z]*\b", re.sub(r"\b20(\d\d)\b", r"\1", fold(query[1]))))


def without_numbers(query):
    return re.sub(r"\b\d[\da-z]*\b|\W", "", fold(query[1]))


def is_slip(a, b, most=1):
    own, other = "".join(words(a)), "".join(words(b))
    exact = [re.findall(r"\d+|\b\w\w?\b", fold(query[1])) for query in (a, b)]
    is_long = sum(map(str.isalpha, other)) >= 5
    return own == other or (is_long and exact[0] == exact[1] and slips(own, other) <= most)


def asked_by(traffic):
    return min((traffic - 50) / 10, math.sqrt(traffic))


def extensions(clicks):
    """Each query that is a more clicked one and an ending, with those two."""
    return [
        (query, base, ending)
        for query in clicks
        for base in clicks
        if 2 <= clicks[query] < clicks[base] and query[1].startswith(base[1] + " ")
        if re.fullmatch(r"[a-z]+( [a-z]+| \d{1,4})?", ending := query[1][len(base[1]) + 1 :])
    ]


def title_words(text):
    return re.findall(r"\d+|[^\W\d_]+", fold(text))


def titles_speak_against(a, b, titles, expected, shares):
    """`expected` is where a's next click falls, and `shares` where b's clicks fell."""
    own, other = set(title_words(a[1])), set(title_words(b[1]))
    known = {word for title in titles.values() for word in title_words(title)}
    is_respelt = "".join(words(a)) != "".join(words(b)) and is_slip(a, b, most=2)
    if own <= known and not other <= known and len(own) == len(other) and is_respelt:
        return True

    def share_on(word, chances):
        return sum(p for r, p in chances.items() if word in title_words(titles.get(r[1], ""))[:16])

    return bool(other - own) and any(
        share_on(word, expected) >= max(0.2, 2 * share_on(word, shares)) - 1e-9
        for word in own - other
    )


def intent(net, m, titles=None):
    """With the fixed model, on a log so small that every query near another is a candidate."""
    queries = net.compared
    clicks = {q: sum(net.out[q].values()) for q in queries}
    clicked = [q for q in queries if clicks[q]]
    shares = {q: {r: n / clicks[q] for r, n in net.out[q].items()} for q in queries}
    text = tfidf({q: q[1] for q in queries}, clicked)
    targets = {q for q in queries if is_target(net, q)}

    def expected_clicks(a):
        near = largest({q: dot(text[a], text[q]) for q in clicked if q != a}, 10)
        weights = {q: cosine**3 * clicks[q] / (clicks[q] + 1) for q, cosine in near.items()}
        total = sum(weights.values()) + 0.3
        rows = [(clicks[a], shares[a]), *((w / total, shares[q]) for q, w in weights.items())]
        return {result: n / (clicks[a] + 1) for result, n in added(rows).items()}

    expected = {q: expected_clicks(q) for q in queries}

    extended = extensions(clicks)

    def chance_of_main_result(a, b):
        return sum(p for r, p in expected[a].items() if shares[b].get(r, 0) > 0.3 - 1e-9)

    def borrowed(a, b):
        lent = [0]
        for query, base, ending in extended:
            alike = [clicks[q] for q, _, its in extended if its == ending]
            if query == b and len(alike) >= 5 and chance_of_main_result(a, base) > 0.3 - 1e-9:
                lent.append(min(max(alike), clicks[base]))
        return max(lent)

    @cache
    def score_alone(a, b):
        if b not in targets or a == b:
            return 0
        if titles and titles_speak_against(a, b, titles, expected[a], shares[b]):
            return 0
        own_results = [r for r, n in net.out[a].items() if n >= max(net.out[a].values()) / 20]
        support = sum(net.out[b].get(r, 0) for r in own_results)
        if max(support, borrowed(a, b)) < asked_by(clicks[a]):
            return 0
        next_click = chance_of_main_result(a, b)
        overlap, wording = least(shares[a], shares[b]), dot(text[a], text[b])
        differ = bool(numbers(a) - numbers(b) and numbers(b) - numbers(a))
        features = (
            1,
            math.sqrt(next_click) - math.sqrt(0.3),
            math.asinh((overlap - 0.3) * math.sqrt(clicks[a])),
            1 / (1 + clicks[a]),
            wording,
            differ,
        )
        weights = FIXED["known" if clicks[a] else "unseen"]
        chance = 1 / (1 + math.exp(-sum(w * x for w, x in zip(weights, features, strict=True))))
        clicks_allow = clicks[a] <= 2 or (overlap > 0 if clicks[a] < 10 else overlap > 0.3 - 1e-9)
        backing = sum(
            min(expected[a].get(r, 0) / 0.3, 1) * n / max(2, sum(net.into[r].values()) ** 0.5 / 5)
            for r, n in net.out[b].items()
        )
        if clicks_allow and clicks[b] > clicks[a] and is_slip(a, b):
            chance += 0.8 * (1 - chance)
        elif wording < 0.25 and backing < 1 - 1e-9:
            return 0
        if differ and without_numbers(a) == without_numbers(b) != "" and clicks[b] < clicks[a]:
            return 0
        found = chance * clicks[b] / (clicks[b] + 0.15)
        return found if found > m.confidence else 0

    def score(a, b):
        found = score_alone(a, b)
        above = [q for q in targets if score_alone(a, q) > found]
        support = max(clicks[b], borrowed(a, b))
        return found if all(support >= asked_by(clicks[q]) for q in above) else 0

    return score
