"""Pairs the sentences of documents in rounds: find paths, learn from them, and find them again."""

import copy
import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from align_plugin.kernels.lattice import LONGEST_RUN
from align_plugin.parallel import ordered_map
from align_plugin.progress import Progress

from . import bands, following, support
from .evidence import Evidence
from .paths import Path
from .stretch import Stretch
from .surface import Features, Surface
from .text import Text

_RATIO_STEP, _RATIO_MARGIN = 0.15, 0.4
_RATIO_SAMPLE = 450
"""The ratio of lengths is chosen on so many sentences from the start of a long document."""
_MOST_IN_FIRST_GROUPS = 5
"""Groups of more sentences are too rare to matter for a first path."""

_RADIUS = 4
_SPARE_CELLS, _SPARE_CELLS_A_SENTENCE = 200_000, 5
"""How far all bands together may be widened where their paths are doubtful."""

_MOST_ROUNDS = 8
_STEADY = 0.25
_SETTLED = 0.02
"""Learning ends when a round moves less than this share of the groups."""

Learn = Callable[[Sequence[Path]], Evidence | None]


class Pairing:
    """The state of the search. Every document must have a token on both sides."""

    def __init__(self, source: Text, target: Text, threads: int, progress: bool) -> None:
        self._source, self._target = source, target
        self._threads, self._progress = threads, progress
        self._sides = Features(source), Features(target)
        self._documents = range(len(source.documents))
        self._surface = Surface(self._sides, [], np.zeros(len(self._documents)))
        self.paths: list[Path] = []
        self.support = np.zeros(len(self._documents))
        """How far the words agree with each path; see ``support``."""

    def run(self, given: Sequence[Evidence], learn: Learn, rounds: int | None) -> None:
        """Make so many rounds of learning or, given None, as many as the paths need to settle.

        Once few groups move, a round takes the mean of its lexicon's scores and the last one's.
        Otherwise doubtful groups would swing back and forth with the lexicon.
        """
        earlier, moved = None, 1.0
        self._start()
        self._improve(given, "pairing")
        for number in range(_MOST_ROUNDS if rounds is None else rounds):
            learned = learn(self.paths)
            if learned is None:
                break
            evidence = [*given, learned]
            if earlier and moved < _STEADY:
                evidence = [*given, _halved(earlier), _halved(learned)]
            moved = self._improve(evidence, f"pairing, round {number + 1}")
            earlier = learned
            if rounds is None and moved < _SETTLED:
                break

    def _stretch(
        self,
        document: int,
        log_ratio: float,
        most_in_group: int = 2 * LONGEST_RUN,
        evidence: Sequence[Evidence] = (),
    ) -> Stretch:
        whole = Stretch(
            self._surface.source,
            self._surface.target,
            self._source.side.offsets,
            self._target.side.offsets,
            self._surface.model(log_ratio, most_in_group),
            evidence,
            threads=max(self._threads // len(self._documents), 1),
        )
        source, target = self._source.documents[document], self._target.documents[document]
        return whole.part((source.start, target.start), (source.stop, target.stop))

    def _each_document(self, find: Callable[[int], Path], label: str) -> list[Path]:
        paths = []
        with Progress(label, len(self._source), self._progress, unit="sentences") as bar:
            for path in ordered_map(
                find, self._documents, min(self._threads, len(self._documents))
            ):
                paths.append(path)
                bar.advance(int(path.sizes[:, 0].sum()))
        return paths

    def _log_ratio(self) -> float:
        """Return how much longer the target is, by trying ratios on a sample.

        A long gap spoils the ratio of the whole texts, and habits of splitting spoil that of their
        mean sentences. So the ratios tried reach beyond both.
        """
        source, target = self._source.lengths, self._target.lengths
        whole = math.log(target.sum() / source.sum())
        mean = math.log(target.mean() / source.mean())
        least = min(mean - whole, 0) - _RATIO_MARGIN
        most = max(mean - whole, 0) + _RATIO_MARGIN
        steps = np.arange(math.ceil(least / _RATIO_STEP), math.floor(most / _RATIO_STEP) + 1)
        ratios = np.unique(np.append(whole + _RATIO_STEP * steps, mean))
        ratios = ratios[(np.abs(ratios - whole) < 1) | (np.abs(ratios - mean) < _RATIO_MARGIN)]

        def fit(ratio: float) -> float:
            total = -3 * math.log1p(((ratio - whole) / _RATIO_STEP) ** 2)  # decides for short texts
            cells = 0
            for document in self._documents:
                stretch = self._stretch(document, ratio, _MOST_IN_FIRST_GROUPS)
                corner = np.minimum(stretch.shape, _RATIO_SAMPLE)
                total += stretch.part((0, 0), corner).fit()
                cells += corner.prod()
                if cells > _RATIO_SAMPLE**2 / 2:
                    break
            return total

        return float(ratios[np.argmax(list(ordered_map(fit, ratios, self._threads)))])

    def _start(self) -> None:
        """Find paths from the surface alone."""
        ratio = self._log_ratio()

        def first(document: int) -> Path:
            return following.follow(self._stretch(document, ratio, _MOST_IN_FIRST_GROUPS))

        self.paths = self._each_document(first, "comparing lengths")
        self._surface = Surface(self._sides, self.paths, np.full(len(self.paths), ratio))

    def _improve(self, evidence: Sequence[Evidence], label: str) -> float:
        """Search again near the paths; return the share of their groups that moved."""
        spare = _SPARE_CELLS / len(self._source) + _SPARE_CELLS_A_SENTENCE

        def improved(document: int) -> Path:
            stretch = self._stretch(document, self._surface.log_ratios[document], evidence=evidence)
            band = bands.widened(self.paths[document], _RADIUS, spare * stretch.shape[0])
            path, found = stretch.search(band)
            if found is None:
                return path
            self.support[document] = found.overall
            if found.overall < support.ENOUGH:  # the words do not know enough to correct the path
                return path
            return _with_lost_parts_followed(stretch, found.doubted(path))

        paths = self._each_document(improved, label)
        moved = sum(map(_moved_groups, self.paths, paths))
        self.paths = paths
        self._surface = Surface(self._sides, paths, self._surface.log_ratios)
        return moved / max(sum(int(path.paired.sum()) for path in paths), 1)


def _halved(evidence: Evidence) -> Evidence:
    half = copy.copy(evidence)
    half.weight /= 2
    return half


def _with_lost_parts_followed(stretch: Stretch, path: Path) -> Path:
    """Search anew between anchors that are so far apart that the right path may lie anywhere."""
    points, anchors = path.points, bands.anchors(path)
    parts, done = [], 0
    for before, stop in pairwise([-1, *anchors.tolist(), len(path.sizes)]):
        start = before + 1
        if stop > start and following.is_long(*(points[stop] - points[start])):
            parts.append(path.cut(done, start))
            parts.append(following.follow(stretch.part(points[start], points[stop])))
            done = stop
    return Path.join([*parts, path.cut(done, len(path.sizes))])


def _moved_groups(old: Path, new: Path) -> int:
    """Count the groups of the new path that end where no group of the old one does."""
    width = old.points[-1, 1] + 1
    before, after = (path.points[1:][path.paired] @ np.array([width, 1]) for path in (old, new))
    return int(np.count_nonzero(~np.isin(after, before)))
