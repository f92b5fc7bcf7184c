"""Viterbi decoding, and the hill climbing of generalised agreement (Liu et al. 2015).

The score is both paths' log weight, plus both segmentations' if the loss involves them, less a
weight times the loss. Besides the paper's MOVE, MERGE and SPLIT, a link can move in both
directions at once, and all disputed links can be dropped together: the hard loss is flat, so
single moves could neither reach agreement nor stay in it.
"""

import math

from .chain import Chain, clear, close_chain, end_of, plan
from .hmm import count_jumps, posteriors, start_chain
from .jit import helper, inline, kernel
from .layout import (
    HARD_LOSS,
    NO_LOSS,
    SEGMENTATION_LOSS,
    SOURCE_LENGTH,
    SOURCE_START,
    TARGET_LENGTH,
    TARGET_START,
    Batch,
    Bytes,
    Floats,
    Ints,
    JumpCounts,
    Jumps,
    LongRows,
    Longs,
    Phrases,
)
from .phrases import count_labels, log_weight, number, segment, toggle
from .scratch import SEARCH_ROWS
from .simd import get, put
from .viterbi import UNLINKED, best_path, follow, jump_weight, step_weight

# The rows of ``state``. The first two are the paths; _PHRASE + d numbers the phrases of the side
# that direction d generates. _LOG lists (direction, step, old state) of the move being tried.
_PHRASE, _TALLY, _LOG = 2, 4, 5
assert _LOG + 6 == SEARCH_ROWS
_LINKS, _AGREED, _VIOLATIONS, _LOGGED, _MOVES_LEFT = range(5)

_PLAUSIBLE = 1e-4
"""Links with a lower posterior in both directions are not tried."""
_GAIN = 1e-4

Chains = tuple[Chain, Chain]


@inline
def _loss(state: LongRows, loss: int) -> int:
    links, agreed = state[_TALLY, _LINKS], state[_TALLY, _AGREED]
    if loss == HARD_LOSS:
        return int(links > 2 * agreed)
    return int(
        links - 3 * agreed + (state[_TALLY, _VIOLATIONS] if loss == SEGMENTATION_LOSS else 0)
    )


@inline
def _violation(state: LongRows, direction: int, step: int, steps: int) -> int:
    """Whether a step and the next share a phrase on one side only."""
    if not 0 <= step < steps - 1 or min(state[direction, step], state[direction, step + 1]) < 0:
        return 0
    own, other = _PHRASE + direction, _PHRASE + 1 - direction
    together = state[other, state[direction, step]] == state[other, state[direction, step + 1]]
    return int(together != (state[own, step] == state[own, step + 1]))


@helper
def _assign(state: LongRows, direction: int, step: int, steps: int, new: int) -> None:
    """Change one step, keeping the tallies."""
    for sign in (-1, 1):
        if sign > 0:
            state[direction, step] = new
        linked = state[direction, step]
        if linked != UNLINKED:
            state[_TALLY, _LINKS] += sign
            state[_TALLY, _AGREED] += sign * (state[1 - direction, linked] == step)
            state[_TALLY, _VIOLATIONS] += sign * (
                _violation(state, direction, step - 1, steps)
                + _violation(state, direction, step, steps)
            )


@inline
def _weight(chain: Chain, work: Floats, before: int, step: int, chosen: int, after: int) -> float:
    weight = step_weight(chain, work, step, chosen)
    if chosen == UNLINKED:
        return weight * jump_weight(chain, work, before, after)
    return (
        weight * jump_weight(chain, work, before, chosen) * jump_weight(chain, work, chosen, after)
    )


@helper
def _edit(chain: Chain, work: Floats, state: LongRows, step: int, new: int) -> float:
    """Make and log one change; return the change in log weight."""
    direction, old = chain.direction, state[chain.direction, step]
    if old == new:
        return 0.0
    left, right = step - 1, step + 1
    while left >= 0 and state[direction, left] == UNLINKED:
        left -= 1
    while right < chain.steps and state[direction, right] == UNLINKED:
        right += 1
    before = state[direction, left] if left >= 0 else UNLINKED
    after = state[direction, right] if right < chain.steps else UNLINKED
    entry = _LOG * state.shape[1] + 3 * state[_TALLY, _LOGGED]
    put(state, entry, direction)
    put(state, entry + 1, step)
    put(state, entry + 2, old)
    state[_TALLY, _LOGGED] += 1
    _assign(state, direction, step, chain.steps, new)
    gained = _weight(chain, work, before, step, new, after)
    return math.log(gained / _weight(chain, work, before, step, old, after))


@helper
def _settle(state: LongRows, rows: int, columns: int, gain: float) -> None:
    """Keep the logged changes if they gain something, and undo them otherwise."""
    if gain > _GAIN and state[_TALLY, _MOVES_LEFT] > 0:
        state[_TALLY, _MOVES_LEFT] -= 1
    else:
        for index in range(state[_TALLY, _LOGGED] - 1, -1, -1):
            entry = _LOG * state.shape[1] + 3 * index
            direction = get(state, entry)
            steps = rows if direction else columns
            _assign(state, direction, get(state, entry + 1), steps, get(state, entry + 2))
    state[_TALLY, _LOGGED] = 0


@helper
def _try_step(
    own: Chain, other: Chain, work: Floats, state: LongRows, step: int, new: int, jointly: bool,
    loss: int, weight: float,
) -> None:  # fmt: skip
    """Try a MOVE. A joint one is mirrored in the other direction, and frees former partners."""
    here, there = own.direction, other.direction
    old, lost = state[here, step], _loss(state, loss)
    gain = _edit(own, work, state, step, new)
    if jointly and old != UNLINKED and old != new and state[there, old] == step:
        gain += _edit(other, work, state, old, UNLINKED)
    if jointly and new != UNLINKED:
        rival = state[there, new]
        gain += _edit(other, work, state, new, step)
        if rival != UNLINKED and rival != step and state[here, rival] == new:
            gain += _edit(own, work, state, rival, UNLINKED)
    rows, columns = (own.steps, own.states) if here else (own.states, own.steps)
    _settle(state, rows, columns, gain - weight * (_loss(state, loss) - lost))


@helper
def _move_links(chains: Chains, work: Floats, state: LongRows, loss: int, weight: float) -> None:
    for direction in range(2):
        own, other = chains[direction], chains[1 - direction]
        for step in range(own.steps):
            for new in range(UNLINKED, own.states):
                if (
                    new == UNLINKED
                    or max(
                        get(work, own.posterior + step * own.width + new),
                        get(work, other.posterior + new * other.width + step),
                    )
                    > _PLAUSIBLE
                ):
                    for jointly in (False, True):
                        _try_step(own, other, work, state, step, new, jointly, loss, weight)
    if loss == HARD_LOSS and _loss(state, loss):
        gain = weight
        for direction in range(2):
            for step in range(chains[direction].steps):
                linked = state[direction, step]
                if linked != UNLINKED and state[1 - direction, linked] != step:
                    gain += _edit(chains[direction], work, state, step, UNLINKED)
        _settle(state, chains[1].steps, chains[0].steps, gain)


@inline
def _side(batch: Batch, phrases: Phrases, chain: Chain) -> tuple[Ints, Ints, Floats, Floats, Bytes]:
    """Return the arguments of the ``phrases`` functions for the side that a chain generates."""
    start = batch.shape[chain.pair, SOURCE_START if chain.direction else TARGET_START]
    stop = start + chain.steps
    if chain.direction:
        return (
            batch.source[start:stop], batch.source_words.ids, phrases.source_weights,
            phrases.transitions[0], phrases.source_labels[start:stop],
        )  # fmt: skip
    return (
        batch.target[start:stop], batch.target_words.ids, phrases.target_weights,
        phrases.transitions[1], phrases.target_labels[start:stop],
    )  # fmt: skip


@helper
def _recount(state: LongRows, rows: int, columns: int) -> None:
    links, agreed, violations = 0, 0, 0
    for direction in range(2):
        steps = rows if direction else columns
        for step in range(steps):
            linked = state[direction, step]
            if linked != UNLINKED:
                links += 1
                agreed += state[1 - direction, linked] == step
                violations += _violation(state, direction, step, steps)
    state[_TALLY, _LINKS], state[_TALLY, _AGREED] = links, agreed // 2
    state[_TALLY, _VIOLATIONS] = violations


@helper
def _move_boundaries(
    batch: Batch, phrases: Phrases, chain: Chain, state: LongRows, weight: float
) -> None:
    """Try MERGE or SPLIT between each two generated tokens."""
    tokens, ids, weights, transitions, labels = _side(batch, phrases, chain)
    rows, columns = batch.shape[chain.pair, SOURCE_LENGTH], batch.shape[chain.pair, TARGET_LENGTH]
    for position in range(chain.steps - 1):
        for trying in (True, False):  # the second round undoes the first
            gain = weight * state[_TALLY, _VIOLATIONS]
            gain -= log_weight(tokens, ids, weights, transitions, labels, position, position + 3)
            toggle(labels, position)
            number(labels, state[_PHRASE + chain.direction])
            _recount(state, rows, columns)
            gain += log_weight(tokens, ids, weights, transitions, labels, position, position + 3)
            gain -= weight * state[_TALLY, _VIOLATIONS]
            if trying and gain > _GAIN and state[_TALLY, _MOVES_LEFT] > 0:
                state[_TALLY, _MOVES_LEFT] -= 1
                break


@helper
def _keep_path(chain: Chain, work: Floats, path: Longs, certain: bool) -> None:
    """Zero the posteriors off a path; on it, make them 1 if ``certain`` and otherwise above 0."""
    for step in range(chain.steps):
        row, linked = chain.posterior + step * chain.width, path[step] != UNLINKED
        value = 1.0 if certain else max(get(work, row + max(path[step], 0)), 1e-9)
        clear(work, row, chain.width)
        put(work, row + max(path[step], 0), value * linked)
        put(work, chain.null_posterior + step, 1.0 - linked)


@kernel
def search(
    batch: Batch, jumps: Jumps, loss: int, weight: float, moves: int, phrases: Phrases,
    work: Floats, state: LongRows, training: bool, counts: JumpCounts,
) -> None:  # fmt: skip
    """Replace a batch's emissions with one path for each direction."""
    for pair in range(len(batch.shape)):
        ahead = plan(batch.shape, pair, 0, 0)
        chains = ahead, plan(batch.shape, pair, 1, end_of(ahead))
        for chain in chains:
            start_chain(batch, chain, jumps, work)
            log_total = posteriors(chain, jumps.kind, work, False)
            batch.scores[pair, chain.direction] += 0.0 if training else log_total
            best_path(chain, jumps.kind, work, state[chain.direction])
            if loss == SEGMENTATION_LOSS:
                tokens, ids, weights, transitions, labels = _side(batch, phrases, chain)
                segment(tokens, ids, weights, transitions, labels, work[chain.tail :], state[_LOG])
                number(labels, state[_PHRASE + chain.direction])
        _recount(state, ahead.states, ahead.steps)
        state[_TALLY, _LOGGED], state[_TALLY, _MOVES_LEFT], left = 0, moves, -1
        while loss != NO_LOSS and left != state[_TALLY, _MOVES_LEFT]:
            left = state[_TALLY, _MOVES_LEFT]
            _move_links(chains, work, state, loss, weight)
            for direction in range(2 if loss == SEGMENTATION_LOSS else 0):
                _move_boundaries(batch, phrases, chains[direction], state, weight)
        for chain in chains:
            _keep_path(chain, work, state[chain.direction], training)
            close_chain(batch, chain, work)
            if not training:
                continue
            score = follow(chain, work, state[chain.direction]) - weight * _loss(state, loss) / 2
            count_jumps(batch, chain, jumps, work, counts)
            if loss == SEGMENTATION_LOSS:
                tokens, ids, weights, transitions, labels = _side(batch, phrases, chain)
                score += log_weight(tokens, ids, weights, transitions, labels, 0, chain.steps)
                count_labels(labels, phrases.counts[1 - chain.direction])
            batch.scores[pair, chain.direction] += score
