"""The extensions of Docs, Spans and Tokens: views of what ``user_data`` keeps."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from operator import index
from typing import Any
from weakref import WeakKeyDictionary

from spacy.tokens import Doc, Span, SpanGroup, Token

from align_plugin import Alignment, InputError, SettingsError
from align_plugin.evaluation import Gold
from align_plugin.files import check_links

from . import json_form, languages, user_data
from .json_form import StoredAlignment
from .linked_sentences import sentence_pairs
from .lookup import Lookup
from .sides import Side, mark_sentences
from .user_data import Characters, Identity, Links, StoredTranslation, words_of

Offsets = tuple[int, int]

_sources: WeakKeyDictionary[Doc, Doc] = WeakKeyDictionary()
"""For each translation handed out, the Doc that it came from."""


class _OwningGroup(SpanGroup):
    """Keeps its Doc alive. spaCy's own groups do not, and nothing else holds a copy just made."""

    owner: Doc


def _hand_out(source: Doc, translation: StoredTranslation) -> Doc:
    target = translation.doc()
    for key, group in list(target.spans.items()):
        owning = _OwningGroup(target, name=group.name, attrs=group.attrs, spans=list(group))
        owning.owner = target
        target.spans[key] = owning
    _sources[target] = source
    return target


def get_translation(doc: Doc) -> Doc | None:
    """``doc._.translation``: a new copy on each call."""
    translation = user_data.read_translation(doc)
    return None if translation is None else _hand_out(doc, translation)


def set_translation(doc: Doc, value: str | Doc | Span | None) -> None:
    """Store a copy of ``value``. None also removes the links and the projection."""
    if value is None:
        user_data.erase(doc, *user_data.RECORDS)
    elif isinstance(value, str):
        user_data.write(doc, "translation", StoredTranslation(str(value)))
    elif isinstance(value, Doc | Span):
        target = value.as_doc() if isinstance(value, Span) else value
        user_data.write(doc, "translation", StoredTranslation.of(target))
    else:
        raise InputError(
            f"a translation must be a string or a Doc, not {type(value).__name__}; "
            "for a list of tokens, use Doc(vocab, words=tokens)"
        )
    user_data.erase(doc, "offsets")
    _sources.pop(doc, None)


def get_projected(doc: Doc) -> Doc | None:
    """``doc._.projected``: a new copy on each call, while its links and its tokens hold."""
    projected = user_data.read_translation(doc, "projected")
    translation = user_data.read_translation(doc)
    if projected is None or translation is None or projected.words() != translation.words():
        return None
    if not has_current_links(doc):
        return None
    target = _hand_out(doc, projected)
    # On loading, spaCy derives sentences from the heads, which goes wrong if some are missing.
    starts = target.user_data.get("projection", {}).get("sentence_starts")
    if starts:
        mark_sentences(target, starts)
    return target


def has_current_links(doc: Doc) -> bool:
    """Whether a Doc has an alignment that is not stale."""
    try:
        return user_data.current_links(doc) is not None
    except InputError:
        return False


def get_sentence_pairs(doc: Doc) -> list[tuple[Span, Span]] | None:
    """``doc._.aligned_sents``: those stored with the links, or else those that the links show."""
    links, target = user_data.current_links(doc), get_translation(doc)
    if links is None or target is None:
        return None
    pairs = links.sentences()
    if pairs is None:
        pairs = sentence_pairs(Side(doc), Side(target), user_data.unpack(links.pairs).tolist())
    return [(doc[start:stop], target[first:last]) for start, stop, first, last in pairs]


def get_links(name: str, doc: Doc) -> Alignment | None:
    """``doc._.alignment``, ``doc._.known_links`` or ``doc._.forbidden_links``."""
    links, translation = user_data.read_links(doc, name), user_data.read_translation(doc)
    if links is None or translation is None:
        return None
    if name == "alignment":
        return StoredAlignment.of(words_of(doc), translation, links)
    return links.alignment(name, words_of(doc), translation.words())


def set_links(
    name: str, doc: Doc, value: Gold | Iterable[tuple[int, int]] | Mapping[str, Any] | None
) -> None:
    """Tie links to the present tokens of both sides. Exported links bring their translation."""
    if value is None:
        user_data.erase(doc, name)
        return
    translation = user_data.read_translation(doc)
    if (
        translation is None
        and isinstance(value, StoredAlignment)
        and value.source == tuple(words_of(doc))
    ):
        value = value.toDict()
    if name == "alignment" and isinstance(value, Mapping) and "translation" in value:
        _restore(doc, value)
        return
    if translation is None or translation.offsets is None:
        state = "missing" if translation is None else "a string, which has no token indices yet"
        raise InputError(
            f"cannot set doc._.{name} while the translation is {state}; "
            "first set doc._.translation to a Doc"
        )
    possible: list[tuple[int, int]] = []
    if isinstance(value, Gold):
        possible = sorted(value.possible - value.sure)
        value = value.sure
    alignment = value if isinstance(value, Alignment) else Alignment(value)  # type: ignore[arg-type]
    source, target = words_of(doc), translation.words()
    check_links((*alignment, *possible), (len(source), len(target)))
    links = Links.of(source, target, alignment, alignment.confidences, alignment.phrases, possible)
    user_data.write(doc, name, links)


def get_offsets(doc: Doc) -> list[tuple[Offsets, Offsets]] | None:
    """``doc._.aligned_offsets``: the characters at both ends of each link."""
    alignment = get_links("alignment", doc)
    translation = user_data.read_translation(doc)
    if alignment is None or translation is None:
        kept = user_data.read_characters(doc)
        if kept is None:
            return None
        ends = [(start, end) for start, end in user_data.unpack(kept.pairs).tolist()]
        sources, targets = ends[::2], ends[1::2]
        return list(zip(sources, targets, strict=False))
    target_offsets = user_data.unpack(translation.offsets or b"").tolist()
    return [(_offsets_of(doc[i]), tuple(target_offsets[j])) for i, j in alignment]


def _offsets_of(token: Token) -> Offsets:
    return token.idx, token.idx + len(token)


def _as_offsets(given: Any) -> Offsets:
    start, end = given
    return index(start), index(end)


def set_offsets(doc: Doc, value: Iterable[Any] | None) -> None:
    """Link the tokens at these offsets or, if the translation has none, keep the offsets."""
    if value is None:
        user_data.erase(doc, "offsets", "alignment")
        return
    try:
        offsets = [(_as_offsets(source), _as_offsets(target)) for source, target in value]
        kept = Characters.of(offsets)
    except (OverflowError, TypeError, ValueError):
        raise InputError("offsets must be like [((0, 3), (0, 2))]: source, then target") from None
    translation = user_data.read_translation(doc)
    if translation is None or translation.offsets is None:
        user_data.write(doc, "offsets", kept)
        return
    rows = {_offsets_of(token): token.i for token in doc}
    target_offsets = user_data.unpack(translation.offsets).tolist()
    columns = {(start, end): j for j, (start, end) in enumerate(target_offsets)}
    for source, target in offsets:
        if source not in rows or target not in columns:
            raise InputError(
                f"the offsets {source} and {target} are not those of a token on each side; "
                "tokenise both as they were when the offsets were exported"
            )
    links = Alignment((rows[source], columns[target]) for source, target in offsets)
    with suppress(InputError):  # stale links are replaced
        if links == get_links("alignment", doc):
            return  # they keep their confidences
    set_links("alignment", doc, links)


def get_json(doc: Doc) -> dict[str, Any] | None:
    """``doc._.alignment_json``: the translation and all links, as plain JSON values."""
    translation = user_data.read_translation(doc)
    if translation is None:
        return None
    links = {}
    for name in user_data.LINKS:
        stored = user_data.read_links(doc, name)
        if stored is not None:
            links[name] = stored
    return json_form.to_json(words_of(doc), translation, links)


def set_json(doc: Doc, value: Mapping[str, Any] | None) -> None:
    """Replace the translation and all links."""
    if value is None:
        set_translation(doc, None)
    else:
        _restore(doc, value, erased=user_data.RECORDS)


def _restore(doc: Doc, form: Mapping[str, Any], erased: Iterable[str] = ()) -> None:
    translation, links = json_form.from_json(words_of(doc), form)
    user_data.erase(doc, "offsets", *erased)
    user_data.write(doc, "translation", translation)
    for name, each in links.items():
        user_data.write(doc, name, each)


# A loop over a Doc's tokens asks the same of it each time, so the last few answers are kept.
@lru_cache(maxsize=8)
def _lookup(doc: Doc, source: Doc, links: Links, translation: StoredTranslation) -> Lookup:
    """Index the links from ``doc``, which is ``source`` or a translation that it handed out."""
    target = _hand_out(source, translation) if doc is source else doc
    current = links.on("alignment", Identity.of(words_of(source)), Identity.of(words_of(target)))
    pairs = user_data.unpack(current.pairs)
    if doc is source:
        return Lookup(source, target, pairs.tolist())
    return Lookup(target, source, pairs[:, ::-1].tolist())


@contextmanager
def memory_zone() -> Iterator[None]:
    """The translations' part of ``nlp.memory_zone``, which every component of ours opens."""
    try:
        with languages.memory_zone():
            yield
    finally:
        _lookup.cache_clear()


def _linked(doc: Doc, start: int, end: int) -> list[Token]:
    """Return the tokens of the other side that are linked to ``doc[start:end]``, in order."""
    source = _sources.get(doc, doc)
    links, translation = user_data.read_links(source), user_data.read_translation(source)
    if links is None or translation is None:
        return []
    tokens = _lookup(doc, source, links, translation).linked(start, end)
    if tokens is None:  # one of the two Docs was retokenised
        _lookup.cache_clear()
        tokens = _lookup(doc, source, links, translation).linked(start, end)
    return tokens or []


def get_tokens(token: Token) -> list[Token]:
    """``token._.aligned``."""
    return _linked(token.doc, token.i, token.i + 1)


def get_span(span: Span) -> Span | None:
    """``span._.aligned``: from the first linked token to the last."""
    tokens = _linked(span.doc, span.start, span.end)
    if not tokens:
        return None
    first, last = tokens[0], tokens[-1]
    return first.doc[first.i : last.i + 1]


def _links_extension(name: str) -> tuple[Any, str, Any, Any]:
    return Doc, name, partial(get_links, name), partial(set_links, name)


_EXTENSIONS: list[tuple[Any, str, Any, Any]] = [
    (Doc, "translation", get_translation, set_translation),
    *map(_links_extension, user_data.LINKS),
    (Doc, "projected", get_projected, None),
    (Doc, "aligned_offsets", get_offsets, set_offsets),
    (Doc, "aligned_sents", get_sentence_pairs, None),
    (Doc, "alignment_json", get_json, set_json),
    (Span, "aligned", get_span, None),
    (Token, "aligned", get_tokens, None),
]
"""Each extension's class, name, getter and setter. One with no setter is read-only."""


def _read_only(name: str, _owner: object, _value: object) -> None:
    raise InputError(f"._.{name} follows from the links; set doc._.alignment instead")


def register_extensions() -> None:
    """Add the extensions to spaCy's classes. The components and ``pair_docs`` do this for you.

    Call it to read stored Docs in a process that has neither component. A second call does nothing.

    Raises:
        SettingsError: If other code has registered an extension under one of the names.

    Example:
        >>> from spacy.tokens import Doc
        >>> from align_plugin.adapters.spacy import register_extensions
        >>> register_extensions()
        >>> Doc.has_extension("alignment")
        True
    """
    for owner, name, getter, setter in _EXTENSIONS:
        if not owner.has_extension(name):
            if setter is None:
                setter = partial(_read_only, name)
            owner.set_extension(name, getter=getter, setter=setter)
            continue
        _default, _method, present_getter, _setter = owner.get_extension(name)
        function = getattr(present_getter, "func", present_getter)  # it may be a partial
        if getattr(function, "__module__", None) != __name__:
            raise SettingsError(
                f"other code has registered the extension {owner.__name__}._.{name}, which "
                "align-plugin needs; rename it, or undo it with remove_extension"
            )
