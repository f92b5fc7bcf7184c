"""The entry point. Every spaCy pipeline imports it, so it only registers names."""

from collections.abc import Callable
from typing import Any

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.util import registry

_SCORER = "align_plugin.alignment_scorer.v1"


def make_alignment_scorer() -> Callable[..., dict[str, Any]]:
    """Return the component's default scorer."""
    from .scoring import score_alignments

    return score_alignments


registry.scorers.register(_SCORER, func=make_alignment_scorer)


@Language.factory(
    "word_aligner",
    assigns=[
        "doc._.alignment",
        "doc._.aligned_offsets",
        "doc._.aligned_sents",
        "span._.aligned",
        "token._.aligned",
    ],
    default_config={"scorer": {"@scorers": _SCORER}},
    # Shown during `spacy train`, but no reason to prefer one of its checkpoints.
    default_score_weights={"align_p": 0.0, "align_r": 0.0, "align_aer": 0.0},
)
def make_word_aligner(
    nlp: Language,
    name: str,
    scorer: Callable[..., dict[str, Any]] | None,
    target_lang: str = "xx",
    by_sentence: bool = False,
    overwrite: bool = True,
    factor_attrs: dict[str, str] | None = None,
    threads: int | None = None,
    stages: str | None = None,
    classic: bool | None = None,
    training: str | None = None,
    null_probability: float | str | None = None,
    factors: str | None = None,
    tag_priors: str | None = None,
    train_sample: int | None = None,
    max_table: int | None = None,
    decode: str | None = None,
    threshold: float | None = None,
    project: bool | None = None,
    slack: float | None = None,
    precision: float | None = None,
    max_iterations: int | None = None,
    loss_weight: float | None = None,
    max_vocabulary: int | None = None,
    encoder: str | None = None,
    encoder_layer: int | None = None,
    encoder_device: str | None = None,
    encoder_sample: int | None = None,
    tokenization: str | None = None,
) -> Pipe:
    """Make a ``WordAligner``. A setting left at None is the model's own, or the default."""
    # This comes before the import, so that the only local names are the arguments.
    given = {key: value for key, value in locals().items() if value is not None}
    from .component import WordAligner

    given["scorer"] = scorer  # None means no scorer here, not the default one
    return WordAligner(**given)
