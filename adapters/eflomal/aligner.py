"""The class that eflomal's callers construct."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import IO, Any

from align_plugin import InputError, OutputError
from align_plugin.files import check_outputs

from ..stand_ins import eflomal_results
from ..stand_ins.eflomal_priors import parse_priors
from ..stand_ins.eflomal_results import Name, paths_of
from ..stand_ins.lines import lines, pairs
from .numbering import to_eflomal_priors_file, to_eflomal_text_file


@dataclass(eq=False)
class Aligner:
    """Stands in for ``eflomal.Aligner``.

    It takes eflomal's tuning arguments so that existing code runs. None of them changes what
    ``align`` writes.

    Args:
        model: eflomal's choice of model.
        score_model: eflomal's choice of model for scoring.
        n_iterations: eflomal's number of iterations for each model.
        n_samplers: eflomal's number of independent samplers.
        rel_iterations: eflomal's factor on its default number of iterations.
        null_prior: eflomal's prior probability of a link to null.
        source_prefix_len: The length of the prefix that eflomal keeps of a source word.
        source_suffix_len: The length of the suffix that eflomal keeps of a source word.
        target_prefix_len: The length of the prefix that eflomal keeps of a target word.
        target_suffix_len: The length of the suffix that eflomal keeps of a target word.

    Example:
        >>> from align_plugin.adapters import eflomal
        >>> with open("corpus.en", encoding="utf-8") as source:
        ...     with open("corpus.fr", encoding="utf-8") as target:
        ...         eflomal.Aligner().align(source, target, links_filename_fwd="forward.align")
        >>> with open("forward.align") as links:
        ...     print(links.readline().strip())
        0-0 1-1 2-2 3-3 4-4 5-5 6-6
    """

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
        place, so a caller that holds it open sees the result. A pair that has an empty side, or
        one of more than ``MAX_TOKENS`` tokens, gets no links and the score ``inf``.

        Args:
            src_input: The source sentences, with white space between the tokens.
            trg_input: The target sentences, one for each source sentence.
            links_filename_fwd: Where to write the forward ``i-j`` links, which link each target
                token at most once.
            links_filename_rev: Where to write the reverse links, which link each source token at
                most once. The source index comes first here too.
            scores_filename_fwd: Where to write each pair's -ln p(target | source), divided by
                the number of target tokens. Lower is better.
            scores_filename_rev: Where to write the same for the source, given the target.
            priors_input: The lines of a file of priors. Training adds to their counts of words
                and jumps; their fertilities are not used.
            quiet: Whether to leave out the progress bar that a terminal otherwise shows.
            use_gdb: It has no effect.

        Raises:
            InputError: If an input does not give lines of text, the two sides differ in length,
                or a line of the priors is malformed.
            OutputError: If an output cannot be written, is named twice, or is also an input.
        """
        links = paths_of(links_filename_fwd, links_filename_rev)
        scores = paths_of(scores_filename_fwd, scores_filename_rev)
        source = lines(src_input, "src_input")
        target = lines(trg_input, "trg_input")
        input_names = [getattr(file, "name", None) for file in (src_input, trg_input, priors_input)]
        check_outputs(links + scores, [name for name in input_names if isinstance(name, str)])
        priors = None
        if priors_input is not None:
            priors = parse_priors(lines(priors_input, "priors_input"))
        eflomal_results.write_for_pairs(
            pairs(source, target), priors, links, scores, progress=not quiet
        )

    def prepare_files(
        self,
        src_input_file: Iterable[str],
        src_output_file: IO[Any],
        trg_input_file: Iterable[str],
        trg_output_file: IO[Any],
        priors_input_file: Iterable[str] | None,
        priors_output_file: IO[Any] | None,
    ) -> None:
        """Write the files of numbered words that the function ``align`` reads.

        Words are put in lower case, and cut to this aligner's prefix and suffix lengths. The
        method ``align`` needs no such files, and does not call this.

        Args:
            src_input_file: The source sentences, as an open text file or any iterable of lines.
            src_output_file: An open file for the numbered source sentences.
            trg_input_file: The target sentences.
            trg_output_file: An open file for the numbered target sentences.
            priors_input_file: The lines of a file of priors, or None.
            priors_output_file: An open file for the numbered priors, if there are any.

        Raises:
            InputError: If an input does not give lines of text, the two sides differ in length,
                or a line of the priors is malformed.
            OutputError: If there are priors, but no file to write them to.
        """
        source_index, source_size, _ = to_eflomal_text_file(
            src_input_file, src_output_file, self.source_prefix_len, self.source_suffix_len
        )
        target_index, target_size, _ = to_eflomal_text_file(
            trg_input_file, trg_output_file, self.target_prefix_len, self.target_suffix_len
        )
        if source_size != target_size:
            raise InputError(
                f"the source has {source_size} lines and the target {target_size}; "
                "give one line for each pair"
            )
        if priors_input_file:
            if priors_output_file is None:
                raise OutputError("there are priors to write; give an open priors_output_file")
            priors = parse_priors(lines(priors_input_file, "priors_input_file"))
            to_eflomal_priors_file(priors, source_index, target_index, priors_output_file)
