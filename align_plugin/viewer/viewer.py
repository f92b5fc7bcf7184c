"""A selection of aligned pairs, to be shown in any form."""

import heapq
import shutil
from collections.abc import Iterable, Iterator
from html import escape
from itertools import count
from typing import Self

from align_plugin.aligner import Aligner
from align_plugin.alignment import Alignment, Link, Posteriors
from align_plugin.corpus.corpus import Corpus
from align_plugin.corpus.pairs import Pairs
from align_plugin.errors import InputError, SettingsError
from align_plugin.evaluation import Gold
from align_plugin.evaluation.matching import warn_if_misread
from align_plugin.io.output import open_output
from align_plugin.io.streams import PathLike
from align_plugin.settings import Settings

from . import page, terminal
from .sheet import Sheet

_TITLE = "Word alignments"


def _sheets(
    alignments: Iterable[Alignment],
    posteriors: Iterable[Posteriors] | None,
    gold: Iterator[Gold],
    numbers: Iterator[int],
) -> Iterator[Sheet]:
    matrices = iter(posteriors or ())
    judged: list[tuple[Gold, tuple[Link, ...]]] = []
    for alignment in alignments:
        number, matrix = next(numbers, None), next(matrices, None)
        if number is None or (matrix is None and posteriors is not None):
            raise InputError("there are more alignments than posteriors or numbers; give one each")
        sheet = Sheet.of(int(number), alignment, matrix, next(gold, None))
        if sheet.gold is not None:
            judged.append((sheet.gold, sheet.links))
        yield sheet
    warn_if_misread([each for each, _ in judged], [links for _, links in judged])


class Viewer:
    """Aligned pairs, which print as text, save as a web page and display in Jupyter.

    alignments: with their tokens, as ``Aligner.align_many`` gives them.
    posteriors: one for each alignment, to shade the matrix and to move the threshold over.
    gold: for the first pairs.
    numbers: what to call the pairs; 1, 2, 3 and so on by default.
    worst: keep only so many pairs, the worst first: by AER, or else by lack of confidence.
    threshold: the one that gave the links, where the page's slider starts.

    Raises ``InputError`` if the parts do not fit together.
    """

    def __init__(
        self,
        alignments: Iterable[Alignment],
        *,
        posteriors: Iterable[Posteriors] | None = None,
        gold: Iterable[Gold] = (),
        numbers: Iterable[int] | None = None,
        worst: int | None = None,
        threshold: float = 0.5,
    ) -> None:
        if worst is not None and (not isinstance(worst, int) or worst < 1):
            raise SettingsError(f"worst must be a whole number from 1 up, not {worst!r}")
        if isinstance(alignments, Alignment):
            raise InputError("expected several alignments; for one, write Viewer([alignment])")
        self._threshold = Settings(threshold=threshold).threshold
        sheets = _sheets(
            alignments, posteriors, iter(gold), count(1) if numbers is None else iter(numbers)
        )
        self._sheets = heapq.nlargest(worst, sheets, Sheet.badness) if worst else list(sheets)

    @classmethod
    def of(
        cls,
        aligner: Aligner,
        pairs: Pairs,
        *,
        gold: Iterable[Gold] = (),
        numbers: Iterable[int] | None = None,
        worst: int | None = None,
    ) -> Self:
        """Align ``pairs``, and keep their posteriors too."""
        corpus = pairs if isinstance(pairs, Corpus) else Corpus(pairs, threads=aligner.threads)
        return cls(
            aligner.align_many(corpus),
            posteriors=aligner.posteriors_many(corpus),
            gold=gold,
            numbers=numbers,
            worst=worst,
            threshold=aligner.settings.threshold,
        )

    def text(self, *, grid: bool = False, width: int | None = None, color: bool = False) -> str:
        """Return lists of linked words, or grids cut to ``width`` (the terminal's by default).

        With ``color``, right, wrong and missed links are green, red and yellow.
        """
        room = width or shutil.get_terminal_size().columns
        parts = [terminal.render(sheet, grid, room, color) for sheet in self._sheets]
        if grid and any(sheet.gold for sheet in self._sheets):
            parts.append(terminal.LEGEND + "\n")
        return "\n".join(parts)

    def html(self, *, title: str = _TITLE) -> str:
        """Return an interactive page that needs no other file and no network."""
        return page.render(self._sheets, self._threshold, title)

    def save(self, path: PathLike, *, title: str = _TITLE) -> None:
        """Write the ``html`` to a file, which is whole or absent."""
        with open_output(path) as file:
            file.write(self.html(title=title).encode())

    def __len__(self) -> int:
        return len(self._sheets)

    def __str__(self) -> str:
        return self.text().removesuffix("\n")

    def __repr__(self) -> str:
        return f"<Viewer of {len(self)} pair{'s' * (len(self) != 1)}>"

    def _repr_html_(self) -> str:
        return (
            f'<iframe sandbox="allow-scripts" title="{_TITLE}" srcdoc="{escape(self.html())}" '
            'style="width:100%;height:600px;border:0"></iframe>'
        )
