"""Stands in for the function with which eflomal calls its binary."""

import os
from collections.abc import Sequence

from align_plugin import SettingsError
from align_plugin.files import check_outputs

from ..stand_ins import eflomal_results
from ..stand_ins.eflomal_results import Name, paths_of
from ..stand_ins.lines import Named, in_step
from .numbered_files import SOURCE_LETTERS, TARGET_LETTERS, read_numbered_priors, read_sentences


def align(
    source_filename: str | os.PathLike[str],
    target_filename: str | os.PathLike[str],
    links_filename_fwd: Name = None,
    links_filename_rev: Name = None,
    statistics_filename: Name = None,
    scores_filename_fwd: Name = None,
    scores_filename_rev: Name = None,
    priors_filename: Name = None,
    model: int = 3,
    score_model: int = 0,
    n_iterations: Sequence[int] | None = None,
    n_samplers: int = 1,
    quiet: bool = True,
    rel_iterations: float = 1.0,
    null_prior: float = 0.2,
    use_gdb: bool = False,
) -> None:
    """Train on two files of numbered words, and write each direction's links and scores.

    Numbers hide the spelling of words, from which the model learns, so ``Aligner.align`` gives
    better links. The outputs are written as it writes them.

    Args:
        source_filename: The source sentences, as ``write_text`` wrote them.
        target_filename: The target sentences, in the same format.
        links_filename_fwd: Where to write the forward links.
        links_filename_rev: Where to write the reverse links.
        statistics_filename: It must be None, since it asks for the state of eflomal's sampler.
        scores_filename_fwd: Where to write the forward scores.
        scores_filename_rev: Where to write the reverse scores.
        priors_filename: Priors, as ``to_eflomal_priors_file`` wrote them.
        model: It has no effect.
        score_model: It has no effect.
        n_iterations: It has no effect.
        n_samplers: It has no effect.
        quiet: Whether to leave out the progress bar that a terminal otherwise shows.
        rel_iterations: It has no effect.
        null_prior: It has no effect.
        use_gdb: It has no effect.

    Raises:
        InputError: If an input is not in its format, or the two sides differ in length.
        OutputError: If an output cannot be written, is named twice, or is also an input.
        SettingsError: If ``statistics_filename`` is given.

    Example:
        >>> for language in ("en", "fr"):
        ...     with open(f"corpus.{language}", encoding="utf-8") as text:
        ...         with open(f"numbered.{language}", "wb") as numbered:
        ...             _ = to_eflomal_text_file(text, numbered)
        >>> align("numbered.en", "numbered.fr", links_filename_fwd="forward.align")
    """
    if statistics_filename:
        raise SettingsError(
            "statistics_filename asks for the jump counts of eflomal's sampler, which this aligner "
            "does not have; leave it out, and count the links' jumps with calculate_priors"
        )
    source_path, target_path = os.fspath(source_filename), os.fspath(target_filename)
    priors_path = os.fspath(priors_filename) if priors_filename else None
    links = paths_of(links_filename_fwd, links_filename_rev)
    scores = paths_of(scores_filename_fwd, scores_filename_rev)
    check_outputs(links + scores, [source_path, target_path, priors_path])
    priors = read_numbered_priors(priors_path) if priors_path else None
    pairs = in_step(
        Named(source_path, read_sentences(source_path, SOURCE_LETTERS)),
        Named(target_path, read_sentences(target_path, TARGET_LETTERS)),
    )
    eflomal_results.write_for_pairs(pairs, priors, links, scores, progress=not quiet)
