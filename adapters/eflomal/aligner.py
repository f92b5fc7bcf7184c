"""The class that eflomal's callers construct."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from align_plugin import Corpus
from align_plugin.files import check_outputs

from ..stand_ins import eflomal_results
from ..stand_ins.eflomal_priors import parse_priors
from ..stand_ins.lines import lines, pairs
from ..stand_ins.threads import threads

Name = str | os.PathLike[str] | None


@dataclass(eq=False)
class Aligner:
    """Takes eflomal's tuning arguments, none of which has an effect."""

    model: int = 3
    score_model: int = 0
    n_iterations: Sequence[int] | None = None
    n_samplers: int = 3
    rel_iterations: float = 1.0
    null_prior: float = 0.2
    source_prefix_len: int = 0
    source_suffix_len: int = 0
    target_prefix_len: int = 0
    target_suffix_len: int = 0

    def align(
        self,
        src_input: Iterable[str],
        trg_input: Iterable[str],
        links_filename_fwd: Name = None,
        links_filename_rev: Name = None,
        scores_filename_fwd: Name = None,
        scores_filename_rev: Name = None,
        priors_input: Iterable[str] | None = None,
        quiet: bool = True,
        use_gdb: bool = False,
    ) -> None:
        """Train on lines of tokenised text, and write each direction's links and scores.

        The inputs are open files or any iterables of lines. An output that exists is written in
        place. Unless ``quiet``, a terminal shows progress. ``use_gdb`` has no effect.
        """
        names = links_filename_fwd, links_filename_rev, scores_filename_fwd, scores_filename_rev
        outputs = [None if name is None else os.fspath(name) for name in names]
        source, target = lines(src_input, "src_input"), lines(trg_input, "trg_input")
        opened = [getattr(file, "name", None) for file in (src_input, trg_input, priors_input)]
        check_outputs(outputs, [name for name in opened if isinstance(name, str)])
        priors = None if priors_input is None else parse_priors(lines(priors_input, "priors_input"))
        corpus = Corpus(pairs(source, target), threads=threads(), progress=not quiet)
        if eflomal_results.can_train(corpus):
            eflomal_results.write(corpus, priors, outputs[:2], outputs[2:], progress=not quiet)
        else:  # a caller's chunk may hold nothing else
            eflomal_results.write_nothing_found(len(corpus), outputs[:2], outputs[2:])
