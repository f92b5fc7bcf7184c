"""The word translations that a model has learned."""

from collections.abc import Iterator

import numpy as np

from align_plugin.entries import Translation
from align_plugin.kernels.layout import (
    RESERVED,
    Longs,
    key_major,
    key_minor,
    pack_key,
    sum_by_group,
)

from .factors import split_forms
from .model import Model
from .vocabulary import Vocabulary


def _words(vocabulary: Vocabulary) -> tuple[list[str], Longs]:
    """Return the sorted words, and each type's place among them. Other factors are dropped."""
    forms = split_forms(vocabulary.types, vocabulary.config)["word"]
    places = {word: place for place, word in enumerate(sorted(set(forms)))}
    return list(places), np.array([0] * RESERVED + [places[form] for form in forms], np.int64)


def translations(model: Model, min_count: float, min_probability: float) -> Iterator[Translation]:
    """Yield word pairs by source word, and within it by falling count."""
    (source, source_places), (target, target_places) = _words(model.source), _words(model.target)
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
