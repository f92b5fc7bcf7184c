"""A Doc's translation and links as plain JSON values."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from spacy.tokens import Doc

from align_plugin import Alignment, InputError
from align_plugin.files import check_links

from . import user_data
from .languages import ANY_LANGUAGE, vocab_of
from .user_data import Identity, Links, StoredTranslation

VERSION = 1
_NOT_ANNOTATION = ("_", "underscore_token", "underscore_span")
"""``Doc.from_json`` would register an extension for every name in these."""


def _links_to_json(name: str, links: Links, source: list[str], target: list[str]) -> dict[str, Any]:
    links = links.on(name, Identity.of(source), Identity.of(target))
    alignment = links.alignment(name, source, target)
    form: dict[str, Any] = {
        "links": [list(link) for link in alignment],
        "confidences": list(alignment.confidences),
    }
    if links.possible:
        form["possible"] = user_data.unpack(links.possible).tolist()
    if alignment.phrases:
        form["phrases"] = [list(map(list, side)) for side in alignment.phrases]
    if links.sentence_pairs is not None:
        form["sentence_pairs"] = links.sentences()
    return form


def to_json(
    source: list[str], translation: StoredTranslation, links: Mapping[str, Links]
) -> dict[str, Any]:
    """Return the JSON form of the records of a Doc with these words."""
    target: dict[str, Any] = {"text": translation.text}
    if translation.offsets is not None:
        target = {**translation.doc().to_json(), "lang": translation.lang}
    words = translation.words()
    forms = {name: _links_to_json(name, each, source, words) for name, each in links.items()}
    return {"version": VERSION, "translation": target, **forms}


def _translation(form: Mapping[str, Any]) -> StoredTranslation:
    text, lang = form["text"], form.get("lang", ANY_LANGUAGE)
    if not isinstance(text, str) or not re.fullmatch(r"[\w-]{0,20}", lang):
        raise TypeError("text must be a string, and lang a language code")
    if "tokens" not in form:
        return StoredTranslation(text)
    plain = {key: value for key, value in form.items() if key not in _NOT_ANNOTATION}
    return StoredTranslation.of(Doc(vocab_of(lang)).from_json(plain))


def _links(form: Mapping[str, Any], source: list[str], target: list[str]) -> Links:
    alignment = Alignment(form["links"], form.get("confidences"))
    possible = Alignment(form.get("possible", ())).links
    check_links((*alignment, *possible), (len(source), len(target)))
    phrases = None
    if "phrases" in form:
        left, right = form["phrases"]
        phrases = [np.array(side, np.int32).reshape(-1, 2).tolist() for side in (left, right)]
    sentences = form.get("sentence_pairs")
    for start, stop, target_start, target_stop in sentences or ():
        if not (
            0 <= start < stop <= len(source) and 0 <= target_start < target_stop <= len(target)
        ):
            raise ValueError("a pair of sentences lies outside the tokens")
    return Links.of(source, target, alignment, alignment.confidences, phrases, possible, sentences)


def from_json(
    source: list[str], form: Mapping[str, Any]
) -> tuple[StoredTranslation, dict[str, Links]]:
    """Read what ``to_json`` returned. Raises ``InputError``."""
    try:
        version = form.get("version", VERSION)
        if version > VERSION:
            raise InputError(
                f"the translation and links are in JSON format {version}, and this release reads "
                f"up to {VERSION}; upgrade align-plugin"
            )
        translation = _translation(form["translation"])
        words = translation.words()
        names = [name for name in user_data.LINKS if name in form]
        return translation, {name: _links(form[name], source, words) for name in names}
    except InputError:
        raise
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:
        raise InputError(
            f"this is not the JSON form of a translation and its links ({error!r:.100}); "
            "give what doc._.alignment_json returned"
        ) from None


class StoredAlignment(Alignment):
    """What ``doc._.alignment`` returns: links that spaCy's JSON writer can export."""

    __slots__ = ("_records",)
    _records: tuple[StoredTranslation, Links]

    @classmethod
    def of(cls, source: list[str], translation: StoredTranslation, links: Links) -> Alignment:
        """Return the links, if they were made for these words."""
        alignment = links.alignment("alignment", source, translation.words(), kind=cls)
        object.__setattr__(alignment, "_records", (translation, links))
        return alignment

    def toDict(self) -> dict[str, Any]:
        """Return the links with their translation. ``srsly`` calls a method of this name."""
        translation, links = self._records
        return to_json(list(self.source or ()), translation, {"alignment": links})

    def __reduce__(self) -> tuple[Any, ...]:
        translation, links = self._records
        return self.of, (list(self.source or ()), translation, links)
