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

    Args:
        alignments: The links with their tokens, as ``Aligner.align_many`` gives them.
        posteriors: One for each alignment, to shade the matrix and to move the threshold over.
        gold: The reference links of the first pairs.
        numbers: The pairs' places in their corpus; 1, 2, 3 and so on by default. Gold that is
            saved from the page names pairs by these.
        worst: Keep only so many pairs, the worst first: by AER, or else by lack of confidence.
        threshold: The one that gave the links, where the page's slider starts.

    Raises:
        InputError: If the parts do not fit together.
        SettingsError: If ``worst`` or ``threshold`` is out of range.

    Example:
        >>> print(Viewer([Alignment([(0, 0), (1, 1)], source=["a", "cat"], target=["un", "chat"])]))
        Pair 1
          0 a   ── 0 un
          1 cat ── 1 chat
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
        """Align pairs in order to show them.

        Args:
            aligner: A trained aligner.
            pairs: The text to align.
            gold: The reference links of the first pairs.
            numbers: The pairs' places in their corpus; 1, 2, 3 and so on by default.
            worst: Keep only so many pairs, the worst first: by AER, or else by lack of confidence.

        Returns:
            A viewer with the links and their posteriors.

        Raises:
            InputError: If a pair cannot be read, or the gold does not fit.
            ModelError: If the aligner has no model.
        """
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
        """Lay the pairs out for a terminal.

        Args:
            grid: Draw a matrix for each pair, in place of a list of linked words.
            width: The columns that a grid may take; the terminal's by default.
            color: Make right, wrong and missed links green, red and yellow.

        Returns:
            The text, with a heading for each pair.
        """
        room = width or shutil.get_terminal_size().columns
        parts = [terminal.render(sheet, grid, room, color) for sheet in self._sheets]
        if grid and any(sheet.gold for sheet in self._sheets):
            parts.append(terminal.LEGEND + "\n")
        return "\n".join(parts)

    def html(self, *, title: str = _TITLE) -> str:
        """Lay the pairs out as an interactive page.

        Args:
            title: The page's title.

        Returns:
            HTML that needs no other file and no network.
        """
        return page.render(self._sheets, self._threshold, title)

    def save(self, path: PathLike, *, title: str = _TITLE) -> None:
        """Write the ``html`` to a file, which is whole or absent.

        Args:
            path: The file's name.
            title: The page's title.

        Raises:
            OutputError: If the file cannot be written.
        """
        with open_output(path) as file:
            file.write(self.html(title=title).encode())

    def __len__(self) -> int:
        return len(self._sheets)

    def __str__(self) -> str:
        return self.text().removesuffix("\n")

    def __repr__(self) -> str:
        return "<Viewer of 1 pair>" if len(self) == 1 else f"<Viewer of {len(self)} pairs>"

    def _repr_html_(self) -> str:
        return (
            '<iframe sandbox="allow-scripts allow-downloads allow-modals" '
            f'title="{_TITLE}" srcdoc="{escape(self.html())}" '
            'style="width:100%;height:600px;border:0"></iframe>'
        )
