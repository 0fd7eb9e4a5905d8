"""These kernels select the top k. A list starts as zeros, and is a heap with its worst first."""

import math

import numpy as np

from graphsim.kernels.base import Array, Int, Rows, inner

SLACK = 1 - 1e-9
"""A score under `worst * SLACK` cannot enter a list, however it is rounded."""

_SHORT = 16
_LEAST_SCORE = 1e-200
_EXPONENTS = np.arange(-700, 1025)
_SCALES = 10.0 ** (11 - np.floor(_EXPONENTS * math.log10(2)))


@inner
def rounded(score: float) -> float:
    """Round to about twelve digits, so that the order of additions cannot break a tie."""
    scale = _SCALES[math.frexp(score)[1] + 700]
    return float(np.rint(score * scale) / scale)


@inner
def offer(targets: Array, scores: Array, node: Int, score: float) -> bool:
    """Put a node on the list if it beats the worst one there. Ties go to the smaller node."""
    if score < scores[0] * SLACK or not score > _LEAST_SCORE:
        return False
    score = rounded(score)
    if score < scores[0] or (score == scores[0] and node > targets[0]):
        return False
    _replace_worst(targets, scores, len(scores), node, score)
    return True


@inner
def sort_heap(targets: Array, scores: Array) -> None:
    """Turn the heap into a list, best first."""
    if len(scores) <= _SHORT:
        _sort_by_insertion(targets, scores)
        return
    for last in range(len(scores) - 1, 0, -1):
        node, score = targets[last], scores[last]
        targets[last], scores[last] = targets[0], scores[0]
        _replace_worst(targets, scores, last, np.int64(node), score)


@inner
def _sort_by_insertion(targets: Array, scores: Array) -> None:
    filled = 0
    for at in range(len(scores)):
        node, score, scores[at] = targets[at], scores[at], 0.0
        if score == 0:
            continue
        place = filled
        while place and (scores[place - 1], node) < (score, targets[place - 1]):
            targets[place], scores[place] = targets[place - 1], scores[place - 1]
            place -= 1
        targets[place], scores[place] = node, score
        filled += 1


@inner
def _replace_worst(targets: Array, scores: Array, size: int, node: Int, score: float) -> None:
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and (
            scores[child + 1] < scores[child]
            or (scores[child + 1] == scores[child] and targets[child + 1] > targets[child])
        ):
            child += 1
        if score < scores[child] or (score == scores[child] and node >= targets[child]):
            break
        targets[place], scores[place] = targets[child], scores[child]
        place = child
    targets[place], scores[place] = node, score


@inner
def select_rows(block: Array, sources: Array, targets: Array, scores: Array) -> None:
    """List the best columns of each dense row, leaving out the row's own source."""
    for row in range(len(sources)):
        best, best_scores = targets[row], scores[row]
        for node in range(block.shape[1]):
            if block[row, node] > best_scores[0] * SLACK and node != sources[row]:
                offer(best, best_scores, node, block[row, node])
        sort_heap(best, best_scores)


@inner
def select_entries(rows: Rows, sources: Array, targets: Array, scores: Array) -> None:
    """List the best entries of each sparse row, leaving out the row's own source."""
    for row in range(len(sources)):
        for entry in range(rows.start[row], rows.start[row + 1]):
            if rows.node[entry] != sources[row]:
                offer(targets[row], scores[row], np.int64(rows.node[entry]), rows.value[entry])
        sort_heap(targets[row], scores[row])
