"""From the shared options to pairs and a trained aligner."""

import dataclasses
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from align_plugin import Aligner, AlignWarning, Backend, Corpus, InputError, Pair, ParallelText
from align_plugin.files import check_links, read_links

from .loading import load_model, open_encoder
from .raw_text import dictionary
from .raw_text import spelling as spelling
from .raw_text import tokenizer as tokenizer
from .shared_options import TRAINING_ONLY, SharedOptions, flag
from .treebanks import are_treebanks, open_treebanks

if TYPE_CHECKING:
    from ..text.rereading import RereadText

Pairs = Iterable[Any]
Prepare = Callable[[ParallelText], Pairs] | None


def _path_and_weight(argument: str) -> tuple[str, float]:
    """Split ``FILE[:WEIGHT]``, unless the whole is the name of a file."""
    match = re.fullmatch(r"(.+):([-+]?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)", argument)
    if match and not Path(argument).exists():
        return match[1], float(match[2])
    return argument, 1.0


def input_paths(shared: SharedOptions) -> list[str | None]:
    """Return every file that the shared options read, for ``check_outputs``."""
    extra = [path for path, _ in map(_path_and_weight, shared.extra_corpus)]
    hints = [shared.known_links, shared.forbidden_links]
    return [*shared.corpus_paths(), shared.model, *hints, *shared.dictionary, *extra]


def open_text(shared: SharedOptions, path: str, target: str | None = None) -> ParallelText:
    """Open a corpus according to the ``reading`` and ``tokenizing`` options."""
    if shared.tokenize and shared.factors:
        raise click.UsageError("raw text has no factors; leave out --tokenize or --factors")
    if target and are_treebanks(shared, path, target):
        return open_treebanks(shared, path, target)
    return ParallelText(
        path,
        target,
        tokenizer=tokenizer(shared),
        encoding=shared.encoding,
        format=shared.format,
        columns=shared.columns,
        header=shared.header,
        languages=shared.languages,
        sheet=shared.sheet,
    )


def open_corpus(shared: SharedOptions) -> ParallelText:
    """Open CORPUS [TARGET]."""
    return open_text(shared, *shared.corpus_paths())


def is_piped(path: str) -> bool:
    """Return whether an input arrives bit by bit."""
    if path == "-":
        path = "/dev/stdin"
    return not Path(path).is_file()


def open_for_rereading(shared: SharedOptions, *, streaming: bool) -> "RereadText":
    """Open CORPUS [TARGET], for output that needs the text as it was given."""
    from ..text import PairTokenizer
    from ..text.rereading import RereadText

    paths = shared.corpus_paths()
    has_words = are_treebanks(shared, paths[0], shared.target)
    used = None if has_words else tokenizer(shared)
    return RereadText(
        open_corpus(shared),
        used or PairTokenizer("none", "none"),
        piped=any(path == "-" or path.startswith("/dev/") or is_piped(path) for path in paths),
        streaming=streaming,
        folder=shared.temp_dir,
    )


def open_pairs(shared: SharedOptions, pairs: Pairs | None = None) -> Pairs:
    """Open CORPUS [TARGET], unless its ``pairs`` are at hand; add known and forbidden links."""
    text = open_corpus(shared) if pairs is None else pairs
    named = {"known": shared.known_links, "forbidden": shared.forbidden_links}
    paths = {kind: path for kind, path in named.items() if path is not None}
    if not paths:
        return text
    return _with_hints(text, paths, shared.encoding)


def _with_hints(text: Pairs, paths: dict[str, str], encoding: str | None) -> Iterator[Pair]:
    files = {kind: read_links(path, encoding) for kind, path in paths.items()}
    line = 0
    for line, (source, target) in enumerate(text, 1):
        links = {kind: tuple(next(file, ())) for kind, file in files.items()}
        for kind, path in paths.items():
            check_links(links[kind], (len(source), len(target)), path, line)
        known, forbidden = links.get("known", ()), links.get("forbidden", ())
        conflicts = set(known) & set(forbidden)
        if conflicts:
            i, j = min(conflicts)
            problem = f"link {i}-{j} is also in {paths['known']}; remove it from one of the files"
            raise InputError(problem, paths["forbidden"], line)
        yield Pair(source, target, known=known, forbidden=forbidden)
    for kind, file in files.items():
        if any(file):  # a remaining line has links
            problem = f"the corpus has only {line} lines; give at most one line for each pair"
            raise InputError(problem, paths[kind], line + 1)


def make_aligner(shared: SharedOptions) -> Aligner:
    """Return the aligner that the options ask for: loaded from ``--model``, or untrained."""
    settings: Any = shared.settings()
    # A model's sample size was chosen for its own corpus, not for this one.
    settings["encoder_sample"] = shared.encoder_sample
    if shared.tokenize:
        settings["tokenization"] = str(tokenizer(shared))
    if shared.model is None:
        encoder = open_encoder(shared)
        return Aligner(
            threads=shared.threads, progress=not shared.quiet, encoder=encoder, **settings
        )
    aligner = load_model(shared)
    recorded = aligner.settings.tokenization
    used = settings.get("tokenization", recorded)
    if recorded is not None and recorded != used:
        warnings.warn(
            f"{shared.model}: the model's text was tokenised as {recorded!r}, but --tokenize "
            f"asks for {used!r}, so links will be worse; leave it out to use the model's",
            AlignWarning,
            stacklevel=2,
        )
    return aligner.with_options(**settings)


@contextmanager
def open_backend(shared: SharedOptions) -> Iterator[Backend | None]:
    """Connect to ``--scheduler``, if it is given."""
    if shared.scheduler is None:
        yield None
        return
    from ..dask import DaskBackend

    with DaskBackend(shared.scheduler, threads=shared.threads) as backend:
        yield backend


def read_once(shared: SharedOptions, pairs: Pairs) -> Corpus:
    """Keep pairs for repeated use."""
    if isinstance(pairs, Corpus):
        return pairs
    return Corpus(
        pairs, temp_dir=shared.temp_dir, threads=shared.threads, progress=not shared.quiet
    )


def extra_corpora(shared: SharedOptions, prepare: Prepare = None) -> list[tuple[Pairs, float]]:
    """Open each ``--extra-corpus``, with its weight. ``prepare`` turns its text into pairs."""
    if shared.target:  # how two files are read says nothing of the format of a further one
        shared = dataclasses.replace(shared, format=None, columns=None, header=None, languages=None)
    corpora: list[tuple[Pairs, float]] = []
    shared = dataclasses.replace(shared, sheet=None)
    for path, weight in map(_path_and_weight, shared.extra_corpus):
        text = open_text(shared, path)
        pairs = text if prepare is None else prepare(text)
        corpora.append((pairs, weight))
    return corpora


def fit(
    aligner: Aligner,
    pairs: Pairs,
    shared: SharedOptions,
    backend: Backend | None = None,
    prepare: Prepare = None,
    validate: Callable[[Aligner], float] | None = None,
) -> Corpus:
    """Train, going on from the aligner's model if it has one. Returns the pairs, read once."""
    extra = extra_corpora(shared, prepare)
    entries = dictionary(shared)
    corpus = read_once(shared, pairs)
    aligner.fit(
        corpus,
        extra=extra,
        dictionary=entries,
        warm_start=aligner.is_trained,
        validate=validate,
        checkpoint=shared.checkpoint,
        temp_dir=shared.temp_dir,
        backend=backend,
    )
    return corpus


def trained(
    shared: SharedOptions, pairs: Pairs, backend: Backend | None = None, prepare: Prepare = None
) -> tuple[Aligner, Pairs]:
    """Load ``--model`` or train on ``pairs``; return the aligner, and the pairs to align."""
    aligner = make_aligner(shared)
    if not aligner.is_trained:
        return aligner, fit(aligner, pairs, shared, backend, prepare)
    refused = shared.given(TRAINING_ONLY)
    if refused:
        raise click.UsageError(
            f"{flag(refused[0])} is for training, which --model skips; "
            "to train a model further, use 'align-plugin train --model'"
        )
    if backend is not None:
        pairs = read_once(shared, pairs)
    return aligner, pairs
