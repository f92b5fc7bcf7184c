"""Pairs two streams of texts or Docs."""

from collections import deque
from collections.abc import Iterable, Iterator, Sized
from itertools import zip_longest
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc, Span

from align_plugin import InputError

from .extensions import register_extensions, set_translation

_END: Any = object()
_REMEDY = "give two streams whose items translate each other"


def pair_docs(
    sources: Iterable[str | Doc | Span],
    targets: Iterable[str | Doc | Span],
    nlp: Language,
    target_nlp: Language | None = None,
    *,
    batch_size: int | None = None,
) -> Iterator[Doc]:
    """Make each source a Doc with its translation set, ready for ``nlp.pipe`` or ``fit``.

    Args:
        sources: Texts, Docs or Spans. A Doc is changed in place.
        targets: The translation of each source.
        nlp: Tokenises the sources that are strings. Its components are not run.
        target_nlp: A pipeline to run on every target. Without it, targets are stored as they are.
        batch_size: The batch size for ``target_nlp.pipe``.

    Returns:
        An iterator of one Doc for each source, which reads the streams as it goes.

    Raises:
        InputError: If an argument or an item is of the wrong type, or the streams differ in
            length. That shows at once if both have a ``len``, or else when the shorter one ends.

    Example:
        >>> import spacy
        >>> from align_plugin.adapters.spacy import pair_docs
        >>> docs = pair_docs(["the black cat"], ["le chat noir"], spacy.blank("en"))
        >>> [(doc.text, doc._.translation.text) for doc in docs]
        [('the black cat', 'le chat noir')]
    """
    register_extensions()
    for name, stream in [("sources", sources), ("targets", targets)]:
        if isinstance(stream, str | bytes | Doc | Span) or not isinstance(stream, Iterable):
            raise InputError(
                f"{name} must be a list or stream of texts or Docs, not a {type(stream).__name__}; "
                "for a single pair, set doc._.translation"
            )
    if not isinstance(nlp, Language) or not isinstance(target_nlp, Language | None):
        raise InputError("nlp and target_nlp must be pipelines, such as spacy.blank('fr')")
    if isinstance(sources, Sized) and isinstance(targets, Sized) and len(sources) != len(targets):
        raise InputError(f"there are {len(sources)} sources but {len(targets)} targets; {_REMEDY}")
    pairs: Iterable[tuple[str | Doc, str | Doc | None]] = _in_step(sources, targets)
    if target_nlp is not None:
        pairs = _with_processed_targets(pairs, target_nlp, batch_size)
    return (_paired(nlp, source, target) for source, target in pairs)


def _as_doc(nlp: Language, text: str | Doc) -> Doc:
    return text if isinstance(text, Doc) else nlp.make_doc(text)


def _paired(nlp: Language, source: str | Doc, target: str | Doc | None) -> Doc:
    doc = _as_doc(nlp, source)
    set_translation(doc, target)
    return doc


def _in_step(sources: Iterable[Any], targets: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
    """Yield the checked items of both streams, with Spans turned into Docs."""
    for index, (source, target) in enumerate(zip_longest(sources, targets, fillvalue=_END)):
        _check_item(source, index, side="source", other="target")
        _check_item(target, index, side="target", other="source")
        if isinstance(source, Span):
            source = source.as_doc()
        if isinstance(target, Span):
            target = target.as_doc()
        yield source, target


def _check_item(item: object, index: int, *, side: str, other: str) -> None:
    if item is _END:
        raise InputError(f"the {side}s end after {index} items but the {other}s go on; {_REMEDY}")
    if not isinstance(item, str | Doc | Span):
        raise InputError(f"{side} {index + 1} must be a string or a Doc, not {item!r:.60}")


def _with_processed_targets(
    pairs: Iterable[tuple[Any, Any]], nlp: Language, batch_size: int | None
) -> Iterator[tuple[Any, Doc | None]]:
    """A target that the pipeline's error handler drops becomes None, and shifts no other."""
    waiting: deque[tuple[Any, Doc]] = deque()

    def targets() -> Iterator[Doc]:
        for source, target in pairs:
            doc = _as_doc(nlp, target)
            waiting.append((source, doc))
            yield doc

    def dropped_before(target: Doc) -> int:
        # A component may return a new Doc, which only its text ties to the one that went in.
        for place, (_, sent) in enumerate(waiting):
            if sent is target or sent.text == target.text:
                return place
        return 0

    for target in nlp.pipe(targets(), batch_size=batch_size):
        for _ in range(dropped_before(target)):
            source, _dropped = waiting.popleft()
            yield source, None
        source, _sent = waiting.popleft()
        yield source, target
    for source, _dropped in waiting:
        yield source, None
