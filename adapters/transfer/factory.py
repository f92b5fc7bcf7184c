"""The entry point of the spaCy component. Every pipeline imports it, so it only registers it."""

from spacy.language import Language
from spacy.pipeline import Pipe


@Language.factory(
    "annotation_projector",
    requires=["doc._.alignment"],
    assigns=["doc._.projected"],
)
def make_annotation_projector(
    nlp: Language,
    name: str,
    layers: list[str] | None = None,
    threshold: float = 0.5,
    complete: bool = False,
    pos_filter: bool = False,
    min_coverage: float = 0.0,
    min_confidence: float = 0.0,
    subtypes: bool = False,
    nested: bool = False,
) -> Pipe:
    """Make the component that projects a Doc's annotation onto its translation."""
    from .component import AnnotationProjector

    return AnnotationProjector(
        nlp,
        name,
        layers=layers,
        threshold=threshold,
        complete=complete,
        pos_filter=pos_filter,
        min_coverage=min_coverage,
        min_confidence=min_confidence,
        subtypes=subtypes,
        nested=nested,
    )
