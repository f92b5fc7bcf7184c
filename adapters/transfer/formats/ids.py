"""The ids in a treebank's comments, and pairing two files by them."""

import re
import warnings
from collections.abc import Sequence

from align_plugin import AlignWarning

from ..sentence import Sentence, origin_of

Ids = dict[str, str]

_ID = re.compile(r"#\s*(newdoc id|newpar id|sent_id|parallel_id)\s*=\s*(\S.*?)\s*")
_PAIRING = ("parallel_id", "sent_id")


def ids_of(sentence: Sentence) -> Ids:
    """Return the ids that stood before a sentence in its file."""
    origin = origin_of(sentence)
    matches = map(_ID.fullmatch, origin.comments() if hasattr(origin, "comments") else ())
    return {match[1]: match[2] for match in matches if match}


def id_comments(ids: Ids) -> list[str]:
    """Return the lines that give a sentence these ids."""
    return [f"# {key} = {value}" for key, value in ids.items()]


def agree(source: Ids, target: Ids) -> bool:
    """Whether the ids of two sentences give no reason to doubt that they are a pair."""
    for key in _PAIRING:
        if key in source and key in target:
            return source[key] == target[key]
    return True


def source_order(sources: Sequence[Ids], targets: Sequence[Ids], names: str) -> list[int] | None:
    """Return the source of each target, if both have the same ids but in another order.

    Warns if ids show that pairing in order goes wrong, but cannot take its place.
    """
    doubt = None
    for key in _PAIRING:
        left, right = ([ids.get(key) for ids in side] for side in (sources, targets))
        places = {value: place for place, value in enumerate(left) if value is not None}
        if len(places) == len(left) == len(right) and places.keys() == set(right):
            order = [places[value] for value in right if value is not None]
            return None if left == right else order
        shared = [(value, place) for place, value in enumerate(right) if value in places]
        moved = [value for value, place in shared if left[place : place + 1] != [value]]
        if moved and len(shared) > len(right) / 2:
            doubt = doubt or f"the {key} {moved[0]} and {len(moved) - 1} more are in other places"
    if doubt:
        warnings.warn(
            f"{names}: {doubt}, but the ids are not all the same or not distinct, so the sentences "
            "are paired in order; if that is wrong, give both files the same ids",
            AlignWarning,
            stacklevel=2,
        )
    return None
