"""slim with given parameters, as its definition reads."""

import math
import statistics


def candidates(net, item, most):
    def strength(other):
        shared = net.around[item].keys() & net.around[other].keys()
        total = sum(len(net.holders(user)) ** -0.6 for user in shared)
        return shared and round(total * len(net.around[other]) ** -0.3, 10)

    others = [other for other in net.compared if other != item and strength(other)]
    return sorted(others, key=lambda other: (-strength(other), other))[:most]


def user_weights(net, damping):
    links = [user for item in net.compared for user in net.around[item]]
    raw = {user: len(net.holders(user)) ** -damping for user in links}
    return {user: raw[user] / statistics.mean(raw[one] for one in links) for user in raw}


def column(net, item, predictors, omega, regularization, sweeps=4):
    """Set each weight in turn to the value that minimises the loss, or to 0 if that is negative."""
    weights = dict.fromkeys(predictors, 0.0)
    for source in predictors * sweeps:
        weights[source] = 0.0
        users = net.around[source]
        errors = {
            user: (user in net.around[item])
            - sum(weights[other] for other in predictors if user in net.around[other])
            for user in users
        }
        slope = sum(omega[user] * errors[user] for user in users)
        curvature = sum(omega[user] for user in users) + regularization * math.sqrt(len(users))
        weights[source] = max(slope / curvature, 0.0)
    return weights


def slim(net, m):
    """Graphs with under 100 users are not tuned."""
    regularization = 16 if m.regularization is None else m.regularization
    omega = user_weights(net, 0.3 if m.user_damping is None else m.user_damping)
    damping = 0.1 if m.item_damping is None else m.item_damping
    lists = {item: candidates(net, item, m.candidates or 100) for item in net.compared}
    columns = {
        item: column(net, item, [i for i in lists if item in lists[i]], omega, regularization)
        for item in net.compared
    }
    return lambda a, b: columns[b].get(a, 0) * max(len(net.around[b]), 1) ** -damping
