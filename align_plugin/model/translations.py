"""The word translations that a model has learned, and how their words are spelt."""

import re
from collections.abc import Iterator

import numpy as np

from align_plugin.entries import Translation
from align_plugin.kernels.layout import (
    RESERVED,
    VIEWS,
    Longs,
    key_major,
    key_minor,
    pack_key,
    sum_by_group,
)

from .factors import split_forms
from .model import Model
from .vocabulary import Vocabulary

_FINAL_SIGMA = re.compile(r"(?<=\w)σ$")


def spelt(vocabulary: Vocabulary, keep_case: bool) -> dict[int, str]:
    """Return the spelling of each word class: the commonest, in lower case unless ``keep_case``."""
    known = vocabulary.spellings.tolist()
    folded = split_forms(vocabulary.types, vocabulary.config)["word"].tolist()[len(known) :]
    words = known + [_FINAL_SIGMA.sub("ς", word) for word in folded]
    if not keep_case:
        # Where dotless ı is a letter, it is the lower case of I.
        turkic = sum("ı" in word or "İ" in word for word in words) > len(words) / 50
        words = [
            (word.replace("I", "ı") if turkic else word).replace("İ", "i").lower() for word in words
        ]
    classes = vocabulary.words.ids[RESERVED:, VIEWS].tolist()
    order = np.argsort(vocabulary.frequency, kind="stable").tolist()
    return {classes[n]: words[n] for n in order}


def _words(vocabulary: Vocabulary, keep_case: bool) -> tuple[list[str], Longs]:
    """Return the sorted words, and each type's place among them. Other factors are dropped."""
    names = spelt(vocabulary, keep_case)
    words = sorted(set(names.values()), key=lambda word: (word.casefold(), word))
    places = {word: place for place, word in enumerate(words)}
    classes = vocabulary.words.ids[RESERVED:, VIEWS].tolist()
    return words, np.array([0] * RESERVED + [places[names[each]] for each in classes], np.int64)


def translations(
    model: Model, min_count: float, min_probability: float, keep_case: bool
) -> Iterator[Translation]:
    """Yield word pairs by source word, and within it by falling count."""
    (source, source_places), (target, target_places) = (
        _words(side, keep_case) for side in (model.source, model.target)
    )
    keys, counts = model.links
    keys = pack_key(source_places[key_major(keys)], target_places[key_minor(keys)])
    keys, groups = np.unique(keys, return_inverse=True)
    rows, columns = key_major(keys), key_minor(keys)
    forward, reverse = (sum_by_group(groups, counts[:, direction]) for direction in range(2))
    links = (forward + reverse) / 2
    forward = forward / np.maximum(sum_by_group(rows, forward)[rows], 1e-30)
    reverse = reverse / np.maximum(sum_by_group(columns, reverse)[columns], 1e-30)
    kept = np.flatnonzero((links >= min_count) & (np.minimum(forward, reverse) >= min_probability))
    kept = kept[np.lexsort((-links[kept], rows[kept]))]
    table = (each[kept].tolist() for each in (rows, columns, links, forward, reverse))
    for i, j, *numbers in zip(*table, strict=True):
        yield Translation(source[i], target[j], *numbers)
