"""spaCy's dependency parser, trained and scored on the known heads alone."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from spacy.language import Language
from spacy.pipeline import DependencyParser
from spacy.training import Example, validate_examples, validate_get_examples
from thinc.api import Optimizer

from align_plugin import AlignWarning

from .examples import PartialExample, has_holes


def _warn_of_split_sentences(nlp: Language) -> None:
    """Warn if spaCy's reader cuts Docs into sentences, before the parser can mend them."""
    for name, corpus in nlp.config.interpolate().get("corpora", {}).items():
        if isinstance(corpus, dict) and corpus.get("gold_preproc"):
            warnings.warn(
                f"with corpora.{name}.gold_preproc, spaCy cuts a sentence with missing heads "
                "before the first word that hangs on its root; set it to false",
                AlignWarning,
                stacklevel=2,
            )


class PartialParser(DependencyParser):  # type: ignore[misc]
    """A parser that takes a missing head as unknown, and is saved as spaCy's own ``parser``.

    Examples with all their heads, or with none, are left to spaCy.
    """

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        nlp: Language | None = None,
        labels: Any = None,
    ) -> None:
        """Find the labels, make the weights, and name spaCy's parser in the pipeline's config."""
        validate_get_examples(get_examples, "PartialParser.initialize")

        def whole_examples() -> Iterator[Example]:
            for example in get_examples():
                yield PartialExample(example) if has_holes(example.reference) else example

        super().initialize(whole_examples, nlp=nlp, labels=labels)
        if nlp is None:
            return
        if any(has_holes(example.reference) for example in get_examples()):
            _warn_of_split_sentences(nlp)
        # Not sooner, because `spacy init fill-config` must keep our name. Not when saving, because
        # spaCy writes the config before it calls the components.
        for name, component in nlp.components:
            if component is self:
                nlp.get_pipe_config(name)["factory"] = "parser"

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> Any:
        """Learn from a batch of examples, and return the losses."""
        examples = list(examples)
        validate_examples(examples, "PartialParser.update")
        batch = [
            PartialExample(example).for_training() if has_holes(example.reference) else example
            for example in examples
        ]
        return super().update(batch, drop=drop, sgd=sgd, losses=losses)

    def score(self, examples: Iterable[Example], **settings: Any) -> Any:
        """Return spaCy's scores for a parser, over the words whose heads are known."""
        scored = [
            PartialExample(example).for_scoring() if has_holes(example.reference) else example
            for example in examples
        ]
        return super().score(scored, **settings)
