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
    """Yield each source as a Doc with its translation set, ready for ``nlp.pipe`` or ``fit``.

    nlp: tokenises the sources that are strings. Its components are not run.
    target_nlp: is run on every target. Without it, targets are stored as they are.
    batch_size: for ``target_nlp.pipe``.

    Raises ``InputError`` if the streams differ in length: at once if both have a ``len``, or else
    when the shorter one ends.
    """
    register_extensions()
    for name, stream in ("sources", sources), ("targets", targets):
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
    for number, pair in enumerate(zip_longest(sources, targets, fillvalue=_END)):
        for item, side, other in zip(pair, ("source", "target"), ("target", "source"), strict=True):
            if item is _END:
                raise InputError(
                    f"the {side}s end after {number} items but the {other}s go on; {_REMEDY}"
                )
            if not isinstance(item, str | Doc | Span):
                raise InputError(f"{side} {number + 1} must be a string or a Doc, not {item!r:.60}")
        source, target = (item.as_doc() if isinstance(item, Span) else item for item in pair)
        yield source, target


def _with_processed_targets(
    pairs: Iterable[tuple[Any, Any]], nlp: Language, batch_size: int | None
) -> Iterator[tuple[Any, Doc | None]]:
    """A target that the pipeline's error handler drops becomes None, and shifts no other."""
    waiting: deque[tuple[Any, Doc]] = deque()

    def targets() -> Iterator[Doc]:
        for source, target in pairs:
            waiting.append((source, _as_doc(nlp, target)))
            yield waiting[-1][1]

    for target in nlp.pipe(targets(), batch_size=batch_size):
        # A component may return a new Doc, which only its text ties to the one that went in.
        places = (
            n for n, (_, sent) in enumerate(waiting) if sent is target or sent.text == target.text
        )
        for _ in range(next(places, 0)):
            yield waiting.popleft()[0], None
        yield waiting.popleft()[0], target
    yield from ((source, None) for source, _ in waiting)
