"""The ways of turning emissions into posteriors and counts, one file each."""

from . import agreement, bijective, matching, symmetric
from .method import Method

_METHODS: dict[str, Method] = {
    "agreement": agreement.AGREEMENT,
    "independent": agreement.INDEPENDENT,
    "bijective": bijective.BIJECTIVE,
    "agreement+bijective": bijective.WITH_AGREEMENT,
    "symmetric": symmetric.SYMMETRIC,
    "hard-matching": matching.HARD,
    "soft-matching": matching.SOFT,
    "segmentation": matching.SEGMENTATION,
}


def method_for(training: str, kind: int) -> Method:
    """Return the method that a setting of ``training`` uses in a stage of some kind."""
    method = _METHODS[training]
    return method if kind >= method.first_stage else _METHODS[method.before]
