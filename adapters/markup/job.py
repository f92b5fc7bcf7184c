"""What the two commands share: from their options to linked texts."""

import warnings
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, TypeVar

import click

from align_plugin import AlignWarning, InputError, ParallelText

from ..command_support import workflow
from ..command_support.shared_options import SharedOptions
from ..text import PairTokenizer
from .aligning import Case, Linked, with_model, with_training
from .words import split_pair

T = TypeVar("T")


def tokenizer_of(shared: SharedOptions) -> PairTokenizer:
    """Return the tokeniser of ``--tokenize`` or ``--model``, or else one that splits at spaces."""
    if shared.factors:
        raise click.UsageError("raw text has no factors; leave out --factors")
    tokenizer = workflow.tokenizer(shared)
    return PairTokenizer("none", "none") if tokenizer is None else tokenizer


def link(cases: Iterable[Case[T]], shared: SharedOptions, *, entities: bool) -> Iterator[Linked[T]]:
    """Align with ``--model``, or train on the cases and any ``--extra-corpus``."""
    if shared.model is not None:
        aligner, _ = workflow.trained(shared, ())
        return with_model(cases, aligner)
    tokenizer = tokenizer_of(shared)

    def prepare(text: ParallelText) -> Iterator[Any]:
        for source_text, target_text in text.texts():
            source, target = split_pair(
                source_text, target_text, tokenizer, cuts=(), entities=entities
            )
            yield [source.tokens, target.tokens]

    train = partial(workflow.trained, shared, prepare=prepare)
    return with_training(
        cases,
        train,
        folder=shared.temp_dir,
        threads=shared.threads,
        encoded=shared.encoder is not None,
    )


def warn(problem: str, path: str, line: int | None = None) -> None:
    """Warn of a problem, naming its file and line as an error would."""
    warnings.warn(str(InputError(problem, path, line)), AlignWarning, stacklevel=3)


def ids_differ(source: object, target: object, path: str, line: int) -> bool:
    """Return whether two lines have different ids, and warn if so."""
    if source is None or target is None or str(source) == str(target):
        return False
    problem = (
        f"the id is {target!r}, but the source's is {source!r}; lines are paired by their order, "
        "so sort both files alike if these are not translations of each other"
    )
    warn(problem, path, line)
    return True
