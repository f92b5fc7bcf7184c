"""From the shared options to pairs and a trained aligner.

``given`` is a command's keyword arguments. Options that a command lacks count as not given.
"""

import dataclasses
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from align_plugin import (
    Aligner,
    AlignWarning,
    Backend,
    Corpus,
    InputError,
    Pair,
    ParallelText,
    Settings,
)
from align_plugin.files import check_links, read_links

from .loading import Given as Given
from .loading import load, shared
from .raw_text import dictionary
from .raw_text import spelling as spelling
from .raw_text import tokenizer as tokenizer

if TYPE_CHECKING:
    from ..text.feed import Feed

Pairs = Iterable[Any]
Prepare = Callable[[ParallelText], Pairs] | None

_INPUTS = ("corpus", "target", "model", "known_links", "forbidden_links")
_READING = ("encoding", "format", "columns", "header", "languages")
_ONLY_FOR_TRAINING = (
    "dictionary",
    "extra_corpus",
    "checkpoint",
    "train_sample",
    "max_table",
    "max_vocabulary",
)


def _weighted(argument: str) -> tuple[str, float]:
    match = re.fullmatch(r"(.+):([-+]?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)", argument)
    return (match[1], float(match[2])) if match and not Path(argument).exists() else (argument, 1.0)


def input_paths(given: Given) -> list[str | None]:
    """Return every file that the shared options read, for ``check_outputs``."""
    extra = [_weighted(argument)[0] for argument in given.get("extra_corpus", ())]
    return [*map(given.get, _INPUTS), *given.get("dictionary", ()), *extra]


def open_text(given: Given, path: str, target: str | None = None) -> ParallelText:
    """Open a corpus according to the ``reading`` and ``tokenizing`` options."""
    if given.get("tokenize") and given.get("factors"):
        raise click.UsageError("raw text has no factors; leave out --tokenize or --factors")
    reading = {name: given.get(name) for name in _READING}
    return ParallelText(path, target, tokenizer=tokenizer(given), **reading)


def is_piped(path: str) -> bool:
    """Return whether an input arrives bit by bit."""
    return not Path("/dev/stdin" if path == "-" else path).is_file()


def open_feed(given: Given, *, streaming: bool) -> "Feed":
    """Open CORPUS [TARGET], for output that needs the text as it was given."""
    from ..text import PairTokenizer
    from ..text.feed import Feed

    paths = [path for path in (given["corpus"], given.get("target")) if path is not None]
    return Feed(
        open_text(given, *paths),
        tokenizer(given) or PairTokenizer("none", "none"),
        piped=any(path == "-" or path.startswith("/dev/") or is_piped(path) for path in paths),
        streaming=streaming,
        folder=given.get("temp_dir"),
    )


def open_pairs(given: Given, pairs: Pairs | None = None) -> Pairs:
    """Open CORPUS [TARGET], unless its ``pairs`` are at hand; add known and forbidden links."""
    text = open_text(given, given["corpus"], given.get("target")) if pairs is None else pairs
    named = {kind: given.get(f"{kind}_links") for kind in ("known", "forbidden")}
    paths = {kind: path for kind, path in named.items() if path is not None}
    return _with_hints(text, paths, given.get("encoding")) if paths else text


def _with_hints(text: Pairs, paths: dict[str, str], encoding: str | None) -> Iterator[Pair]:
    files = {kind: read_links(path, encoding) for kind, path in paths.items()}
    line = 0
    for line, (source, target) in enumerate(text, 1):
        links = {kind: tuple(next(file, ())) for kind, file in files.items()}
        for kind, path in paths.items():
            check_links(links[kind], (len(source), len(target)), path, line)
        for i, j in set(links.get("known", ())) & set(links.get("forbidden", ())):
            problem = f"link {i}-{j} is also in {paths['known']}; remove it from one of the files"
            raise InputError(problem, paths["forbidden"], line)
        yield Pair(
            source, target, known=links.get("known", ()), forbidden=links.get("forbidden", ())
        )
    for kind, file in files.items():
        if any(file):
            problem = f"the corpus has only {line} lines; give at most one line for each pair"
            raise InputError(problem, paths[kind], line + 1)


def make_aligner(given: Given) -> Aligner:
    """Return the aligner that the options ask for: loaded from ``--model``, or untrained."""
    names = (field.name for field in dataclasses.fields(Settings))
    options: Any = {name: given[name] for name in names if given.get(name) is not None}
    # A model's sample size was chosen for its own corpus, not for this one.
    options["encoder_sample"] = given.get("encoder_sample")
    if given.get("tokenize"):
        options["tokenization"] = str(tokenizer(given))
    if given.get("model") is None:
        return Aligner(**shared(given), **options)
    recorded = load(given).settings.tokenization
    if recorded not in (None, used := options.get("tokenization", recorded)):
        warnings.warn(
            f"{given['model']}: the model's text was tokenised as {recorded!r}, but --tokenize "
            f"asks for {used!r}, so links will be worse; leave it out to use the model's",
            AlignWarning,
            stacklevel=2,
        )
    return load(given).with_options(**options)


@contextmanager
def open_backend(given: Given) -> Iterator[Backend | None]:
    """Connect to ``--scheduler``, if it is given."""
    if given.get("scheduler") is None:
        yield None
        return
    from ..dask import DaskBackend

    with DaskBackend(given["scheduler"], threads=given.get("threads")) as backend:
        yield backend


def read_once(given: Given, pairs: Pairs) -> Corpus:
    """Keep pairs for repeated use."""
    if isinstance(pairs, Corpus):
        return pairs
    return Corpus(
        pairs,
        temp_dir=given.get("temp_dir"),
        threads=given.get("threads"),
        progress=not given.get("quiet"),
    )


def fit(
    aligner: Aligner,
    pairs: Pairs,
    given: Given,
    backend: Backend | None = None,
    prepare: Prepare = None,
    **more: Any,
) -> Corpus:
    """Train, going on from the aligner's model if it has one. Returns the pairs, read once.

    ``prepare`` turns each extra corpus into pairs.
    """
    # How two files are read says nothing of the format of a further one.
    reading = {**given, **dict.fromkeys(_READING[1:] if given.get("target") else ())}
    extra = [
        (prepare(open_text(reading, name)) if prepare else open_text(reading, name), weight)
        for name, weight in map(_weighted, given.get("extra_corpus", ()))
    ]
    entries = dictionary(given)
    corpus = read_once(given, pairs)
    aligner.fit(
        corpus,
        extra=extra,
        dictionary=entries,
        warm_start=aligner.is_trained,
        checkpoint=given.get("checkpoint"),
        temp_dir=given.get("temp_dir"),
        backend=backend,
        **more,
    )
    return corpus


def trained(
    given: Given, pairs: Pairs, backend: Backend | None = None, prepare: Prepare = None
) -> tuple[Aligner, Pairs]:
    """Load ``--model`` or train on ``pairs``; return the aligner, and the pairs to align."""
    aligner = make_aligner(given)
    if not aligner.is_trained:
        return aligner, fit(aligner, pairs, given, backend, prepare)
    for name in _ONLY_FOR_TRAINING:
        if given.get(name):
            raise click.UsageError(
                f"--{name.replace('_', '-')} is for training, which --model skips; "
                "to train a model further, use 'align-plugin train --model'"
            )
    if backend is not None:
        pairs = read_once(given, pairs)
    return aligner, pairs
