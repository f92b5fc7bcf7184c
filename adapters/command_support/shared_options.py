"""The values of the options that commands share."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass

from align_plugin import Settings


@dataclass(frozen=True, kw_only=True)
class SharedOptions:
    """What the user gave. ``options`` defines the flags, each under the name of its field.

    An option that a command lacks has the default below, as if it were not given.
    """

    # Input
    corpus: str | None = None
    target: str | None = None
    model: str | None = None
    encoding: str | None = None
    format: str | None = None
    columns: str | None = None
    header: bool | None = None
    languages: str | None = None
    sheet: str | None = None
    tokenize: tuple[str, str] | None = None
    no_tokenize: bool | None = True
    """True by default, since a command without ``--tokenize`` takes tokenised text."""

    # Gold
    one_based: bool = False
    swapped: bool = False
    skip_blank: bool | None = None

    # Prior knowledge
    dictionary: tuple[str, ...] = ()
    extra_corpus: tuple[str, ...] = ()
    known_links: str | None = None
    forbidden_links: str | None = None
    encoder: str | None = None
    encoder_layer: int | None = None
    encoder_device: str | None = None
    encoder_revision: str | None = None
    encoder_engine: str | None = None

    # The fields of ``Settings``
    training: str | None = None
    stages: str | None = None
    classic: bool | None = None
    null_probability: float | str | None = None
    factors: str | None = None
    tag_priors: str | None = None
    train_sample: int | None = None
    max_table: int | None = None
    max_vocabulary: int | None = None
    encoder_sample: int | None = None
    decode: str | None = None
    threshold: float | None = None
    project: bool | None = None
    slack: float | None = None
    precision: float | None = None
    max_iterations: int | None = None
    loss_weight: float | None = None

    # How the work is done
    threads: int | None = None
    temp_dir: str | None = None
    checkpoint: str | None = None
    scheduler: str | None = None
    quiet: bool = False

    def corpus_paths(self) -> list[str]:
        """Return CORPUS and, if it is given, TARGET."""
        return [path for path in (self.corpus, self.target) if path is not None]

    def settings(self) -> dict[str, object]:
        """Return the fields of ``Settings`` that are given."""
        names = [field.name for field in dataclasses.fields(Settings) if field.name in NAMES]
        return {name: getattr(self, name) for name in self.given(names)}

    def given(self, names: Iterable[str]) -> list[str]:
        """Return those of the named options that the user gave, for refusing them."""
        return [name for name in names if getattr(self, name) not in (None, ())]


NAMES = tuple(field.name for field in dataclasses.fields(SharedOptions))

TRAINING_ONLY = (
    "dictionary", "extra_corpus", "checkpoint", "train_sample", "max_table", "max_vocabulary",
)  # fmt: skip
"""The options that mean nothing to a model that is trained already."""

ENCODER_DETAILS = (
    "encoder_layer",
    "encoder_device",
    "encoder_revision",
    "encoder_engine",
    "encoder_sample",
)
"""The options that mean nothing without an encoder."""

ALIGNING_ONLY = (
    "model", "encoder", *ENCODER_DETAILS, "training", "stages",
    "classic", "null_probability", "factors", "tag_priors", *TRAINING_ONLY,
    *Settings.DECODING_FIELDS,
)  # fmt: skip
"""The options that mean nothing if the links come from a file."""


def flag(name: str) -> str:
    """Return how the option of a field is spelt."""
    return "--" + name.replace("_", "-")
