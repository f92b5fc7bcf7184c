"""Settings as the inside sees them: checked, parsed, and with every default filled in."""

from dataclasses import dataclass
from typing import Any

from align_plugin.kernels.layout import Solver

from .recipe import Recipe

STAGE_NAMES = ("model1", "model2", "hmm")
"""In the order of the kernels' MODEL1, MODEL2 and HMM."""


@dataclass(frozen=True, kw_only=True)
class Config:
    """Made by ``settings.resolve``. Fields are named as in ``Settings``."""

    given: dict[str, Any]
    """The fields of the ``Settings``, which are what is saved."""
    recipe: Recipe
    classic: bool
    training: str
    stages: tuple[tuple[int, int], ...]
    """The kind of each stage, and its number of passes."""
    sampled: bool
    """Whether the stages were left to the recipe, whose schedules then apply."""
    null: float | str
    factors: tuple[str, ...] | None
    tag_priors: frozenset[str]
    """Empty if there are no tags."""
    train_sample: int | None
    max_table: int
    max_vocabulary: int
    decode: str
    threshold: float
    regularise: bool
    """``Settings.project``"""
    solver: Solver
    loss_weight: float

    # What the method's traits mean for the layers below it.
    phrases: bool
    monotone_jumps: bool
    refusal: str | None
    """Why a user's constraints cannot be taken, if they cannot."""

    @property
    def viterbi(self) -> bool:
        """Whether decoding takes best paths, and so has no threshold."""
        return self.decode.startswith("viterbi")

    @property
    def parts(self) -> list[str]:
        """The factors that are kept."""
        return [name for name in self.factors or ("word",) if name != "_"]
