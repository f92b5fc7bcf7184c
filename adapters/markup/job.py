"""What the two commands share: from their options to linked texts."""

import warnings
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, TypeVar

import click

from align_plugin import AlignWarning, InputError, ParallelText

from ..commandline import workflow
from ..text import PairTokenizer
from .aligning import Case, Linked, with_model, with_training
from .words import split_pair

T = TypeVar("T")


def tokenizer_of(given: workflow.Given) -> PairTokenizer:
    """Return the tokeniser of ``--tokenize`` or ``--model``, or else one that splits at spaces."""
    if given.get("factors"):
        raise click.UsageError("raw text has no factors; leave out --factors")
    return workflow.tokenizer(given) or PairTokenizer("none", "none")


def link(cases: Iterable[Case[T]], given: workflow.Given, *, entities: bool) -> Iterator[Linked[T]]:
    """Align with ``--model``, or train on the cases and any ``--extra-corpus``."""
    if given.get("model") is not None:
        return with_model(cases, workflow.trained(given, ())[0])
    tokenizer = tokenizer_of(given)

    def prepare(text: ParallelText) -> Iterator[Any]:
        for texts in text.texts():
            yield [side.tokens for side in split_pair(*texts, tokenizer, (), entities)]

    train = partial(workflow.trained, given, prepare=prepare)
    encoded = given.get("encoder") is not None
    return with_training(cases, train, given.get("temp_dir"), given.get("threads"), encoded)


def ids_differ(source: object, target: object, path: str, line: int) -> bool:
    """Return whether two lines have different ids, and warn if so."""
    if source is None or target is None or str(source) == str(target):
        return False
    problem = (
        f"the id is {target!r}, but the source's is {source!r}; lines are paired by their order, "
        "so sort both files alike if these are not translations of each other"
    )
    warnings.warn(str(InputError(problem, path, line)), AlignWarning, stacklevel=2)
    return True
