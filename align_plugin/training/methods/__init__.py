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


def method_for(training: str, kind: int, opening: bool = False) -> Method:
    """Return the method that a setting of ``training`` uses in a stage of some kind."""
    method = _METHODS[training]
    # Paths found under uniform jumps are poor, and Viterbi EM never recovers from them.
    too_early = kind < method.first_stage or (opening and method.search)
    return _METHODS[method.before] if too_early else method
