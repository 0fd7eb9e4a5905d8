"""A synthetic graph of users and items, in the shape of Gowalla's training file."""

import numpy as np

from graphsim.graph.matrices import Matrix

USERS, ITEMS, PAIRS = 29_858, 40_981, 810_128
_FAR_SHARE = 0.1
_REACH = 150  # half of a user's local choices lie within about this many items of their home


def check_ins(scale: float, seed: int = 0) -> Matrix:
    """Items lie on a ring, and users choose mostly near their homes, so neighbourhoods overlap.

    A neighbourhood has the same size at every scale. Far choices tie the whole ring together.
    """
    random = np.random.default_rng(seed)
    users, items, pairs = (round(count * scale) for count in (USERS, ITEMS, PAIRS))
    activity = np.minimum(8 + random.lognormal(1.9, 1.5, users), 1300)
    appeal = np.minimum(7 + random.lognormal(1.4, 1.65, items), 3000)
    draws = 2 * pairs  # many of them repeat a pair
    who = random.choice(users, draws, p=activity / activity.sum())
    places = random.random(users)[who] + random.standard_cauchy(draws) * _REACH / items
    places = np.where(random.random(draws) < _FAR_SHARE, random.random(draws), places % 1)
    # An item's stretch of the ring is as long as its appeal. Its number must not give it away.
    stretches = np.searchsorted(appeal.cumsum()[:-1] / appeal.sum(), places)
    codes = who * items + random.permutation(items)[stretches]
    _, firsts = np.unique(codes, return_index=True)
    kept = codes[np.sort(firsts)[:pairs]]
    return Matrix((np.ones(len(kept)), np.divmod(kept, items)), shape=(users, items))
