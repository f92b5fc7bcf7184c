"""The model written plainly from its description, in float64, to check the kernels against."""

import itertools
import unicodedata
from collections import Counter
from functools import cache

import numpy as np
from anyascii import anyascii

from align_plugin.kernels.layout import DIAGONAL, FIRST, HMM, LAST, MODEL2, POOLED, RESERVED


def fold(word):
    return "".join(c for c in unicodedata.normalize("NFD", word) if not unicodedata.combining(c))


def common_subsequence(a, b):
    row = [0] * (len(b) + 1)
    for x in a:
        previous = row[:]
        for j, y in enumerate(b):
            row[j + 1] = previous[j] + 1 if x == y else max(previous[j + 1], row[j])
    return row[-1]


def cognate(a, b):
    a, b = (anyascii(word).lower()[:32] for word in (a, b))
    if any(len(word) < 3 and word.isalpha() for word in (a, b)):
        return 0.0
    if min(len(a), len(b)) < 4:
        return float(a == b)
    return max((common_subsequence(a, b) / max(len(a), len(b)) - 0.4) / 0.6, 0) ** 2


VIEWS = [
    (lambda w: fold(w)[-3:], 12.0),
    (lambda w: fold(w)[:3], 7.0),
    (lambda w: fold(w)[:5], 7.0),
    (lambda w: w, 20.0),
]


@cache
def _tables(model, direction):
    sides = (model.source, model.target)
    given, generated = sides[direction], sides[1 - direction]
    views = [(lambda w: w, 1e-7)] if model.config.classic else VIEWS
    given_types, generated_types = list(given.types), list(generated.types)
    tables, nulls = [(Counter(), Counter(), Counter()) for _ in views], Counter()
    for key, count in zip(model.keys.tolist(), model.counts[:, direction].tolist(), strict=True):
        e, f = (key & 0xFFFFFFFF, key >> 32) if direction else (key >> 32, key & 0xFFFFFFFF)
        if e == 0 and f >= RESERVED:
            nulls[generated_types[f - RESERVED]] += count
        elif min(e, f) >= RESERVED:
            e, f = given_types[e - RESERVED], generated_types[f - RESERVED]
            for (view, _), (joint, totals, _) in zip(views, tables, strict=True):
                joint[view(e), view(f)] += count
                totals[view(e)] += count
    for (view, _), (_, _, frequency) in zip(views, tables, strict=True):
        for word, count in zip(generated.types, generated.frequency, strict=True):
            frequency[view(word)] += count
    return views, tables, nulls, generated.frequency.sum()


def chances(links):
    """Return the probabilities that 0, 1 and more of some independent links are made."""
    counts = np.ones(1)
    for link in np.minimum(links, 0.999):
        counts = np.convolve(counts, [1 - link, link])
    return np.array([counts[0], counts[1:2].sum(), counts[2:].sum()])


class Chain:
    """One direction of one pair. State -1 is null."""

    def __init__(self, model, source, target, direction, uniform=0.0):
        given, generated = (target, source) if direction else (source, target)
        given, generated = [w.casefold() for w in given], [w.casefold() for w in generated]
        self.model, self.direction, self.uniform = model, direction, uniform
        self.states, self.steps = len(given), len(generated)
        classic = model.config.classic
        views, tables, nulls, tokens = _tables(model, direction)
        p0 = 1 / (self.states + 1) if classic else 0.08
        self.emission = np.zeros((self.steps, self.states + 1))
        for t, f in enumerate(generated):
            for s, e in enumerate(given):
                ratio, extra = 1.0, 0.0 if classic else cognate(e, f)
                for (view, alpha), (joint, totals, frequency) in zip(views, tables, strict=True):
                    u = max(frequency[view(f)], 1) / tokens
                    count = joint[view(e), view(f)] + extra
                    ratio, extra = (count / u + alpha * ratio) / (totals[view(e)] + alpha), 0.0
                self.emission[t, s] = (1 - p0) * ratio
            share = 1e-7 if classic else 0.1
            self.emission[t, -1] = p0 * ((1 - share) * nulls[f] / nulls.total() / u + share)
        frequent = (model.target if direction else model.source).jump_words
        self.rows = [POOLED + 1 + frequent.index(e) if e in frequent else POOLED for e in given]
        positions = np.arange(self.states)
        self.first = self._distribution(FIRST, positions + 1)
        self.last = self._distribution(LAST, self.states - positions)
        self.jump = np.array([self._distribution(self.rows[s], positions - s) for s in positions])
        self.tallies = None
        if model.context and model.kind == HMM:
            self._reweigh(given, generated)

    def _reweigh(self, given, generated):
        """Count fertility and arrival from first posteriors, and apply the model's."""
        links, before, _ = self.forward_backward()
        links = links if self.direction else links.T
        sides = (self.model.source, self.model.target)[:: -1 if self.direction else 1]
        ranked = list(sides[0].types.take(np.argsort(-sides[0].frequency, kind="stable")[:1000]))
        fertility, arrivals = (each[self.direction] for each in self.model.context)
        self.tallies = np.zeros_like(fertility), np.zeros_like(arrivals)
        pooled = (fertility.sum(0) + 0.3) / (fertility.sum() + 0.9)
        usual = (arrivals.sum(0) + 0.1) / (arrivals.sum() + 1.5)
        for s, e in enumerate(given):
            row = ranked.index(e) + 1 if e in ranked else 0
            self.tallies[0][row] += chances(links[:, s])
            f0, f1, f2 = (fertility[row] + 10 * pooled) * (1, 1, 0.5)
            for t in range(self.steps):
                o0, o1, o2 = chances(np.delete(links[:, s], t))
                gain = (o0 * f1 + 2 * o1 * f2 + o2 * f2) / (o0 * f0 + o1 * f1 + 2 * o2 * f2)
                self.emission[t, s] *= (gain * pooled[0] / pooled[1]) ** 0.75
        anchor, frequent = -1, sides[1].jump_words
        for t, f in enumerate(generated):
            row = POOLED + 1 + frequent.index(f) if f in frequent else POOLED
            buckets = 7 + np.clip(np.arange(self.states) - anchor, -7, 7)
            np.add.at(self.tallies[1][row], buckets, links[t])
            own = (arrivals[row] + 50 * usual) / (arrivals[row].sum() + 50)
            self.emission[t, :-1] *= np.sqrt(own / usual)[buckets]
            anchor = links[t].argmax() if links[t].max() > 0.5 else anchor
        self.emission[0] *= np.exp(before - self.forward_backward()[1])  # the score is the first

    def _distribution(self, row, offsets):
        radius = 5 if self.model.config.classic else 7
        buckets = np.clip(offsets, -radius, radius)
        weights = self.model.jumps[self.direction, row, buckets + 7].astype(float)
        weights /= (buckets[:, None] == buckets).sum(1)
        return (1 - self.uniform) * weights / weights.sum() + self.uniform / self.states

    def weight(self, path):
        weight, previous = 1.0, None
        for t, s in enumerate(path):
            weight *= self.emission[t, s]
            if s < 0:
                continue
            if self.model.kind == HMM:
                weight *= self.first[s] if previous is None else self.jump[previous, s]
            elif self.model.kind == MODEL2:
                centre = int((t + 0.5) * self.states / self.steps)
                weight *= self._distribution(DIAGONAL, np.arange(self.states) - centre)[s]
            else:
                weight /= self.states
            previous = s
        return weight * (self.last[previous or 0] if self.model.kind == HMM else 1)

    def enumerate(self):
        """Return every path's weight, and its links as a (source, target) matrix."""
        paths = list(itertools.product(range(-1, self.states), repeat=self.steps))
        links = np.array(paths)[:, :, None] == np.arange(self.states)
        weights = np.array([self.weight(path) for path in paths])
        return weights, (links if self.direction else links.transpose(0, 2, 1)).astype(float)

    def forward_backward(self):
        """Return an HMM's link posteriors, log likelihood, and expected (from, to) jumps.

        The states are the real ones, their nulls, and null before any link.
        """
        n = self.states
        move = np.zeros((2 * n + 1, 2 * n + 1))
        move[:, :n] = np.vstack([self.jump, self.jump, self.first])
        move[: 2 * n, n : 2 * n] = np.vstack([np.eye(n), np.eye(n)])
        move[-1, -1] = 1
        emit = self.emission[:, np.minimum(np.arange(2 * n + 1), n)]
        end = np.concatenate([self.last, self.last, self.last[:1]])
        alphas, log_total = [np.eye(2 * n + 1)[-1]], 0.0
        for row in emit:
            alpha = alphas[-1] @ move * row
            log_total += np.log(alpha.sum())
            alphas.append(alpha / alpha.sum())
        beta, posteriors, jumps = end, np.zeros((self.steps, n)), np.zeros((n, n))
        for t in reversed(range(self.steps)):
            joint = alphas[t][:, None] * move * (emit[t] * beta)
            joint /= joint.sum()
            posteriors[t] = joint.sum(0)[:n]
            jumps += joint[:n, :n] + joint[n:-1, :n]
            beta = move @ (emit[t] * beta)
            beta /= beta.sum()
        log_total += np.log(alphas[-1] @ end)
        return posteriors if self.direction else posteriors.T, log_total, jumps


def random_pair(random, sample, rows, columns):
    """Draw loosely related sentences, with some words that no model has seen."""
    start = random.integers(len(sample) - 40)
    sides = []
    for side, length in enumerate((rows, columns)):
        words = [word for pair in sample[start : start + 40] for word in pair[side]][: length + 2]
        words += ["Tablette", "gardening", "Ωmega", "42"]
        sides.append([words[n] for n in np.sort(random.permutation(len(words))[:length])])
    return sides
