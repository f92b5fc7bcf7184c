"""The ways of turning emissions into posteriors and counts, one file each."""

from align_plugin.model.config import Config

from . import agreement, bijective, matching, symmetric
from .method import Method

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        agreement.AGREEMENT,
        agreement.INDEPENDENT,
        bijective.BIJECTIVE,
        symmetric.SYMMETRIC,
        bijective.WITH_AGREEMENT,
        matching.HARD,
        matching.SOFT,
        matching.SEGMENTATION,
    )
}
"""The registry. Settings, their checks and every adapter's choices follow from it."""


def method_for(config: Config, kind: int, opening: bool = False) -> Method:
    """Return the method to use in a stage of some kind."""
    method = METHODS[config.training]
    # Paths found under uniform jumps are poor, and Viterbi EM never recovers from them.
    too_early = kind < method.first_stage or (opening and method.search)
    return METHODS[config.recipe.opening] if too_early else method
