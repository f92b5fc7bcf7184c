"""What to project, and how."""

from collections.abc import Collection
from dataclasses import dataclass
from numbers import Real
from typing import Self, TypedDict

from align_plugin import SettingsError

from .sentence import FIELDS, Projection

LAYERS = tuple(FIELDS)
"""What can be projected."""


class RuleOptions(TypedDict, total=False):
    """The fields of ``Rules``, as keyword arguments."""

    layers: Collection[str] | None
    threshold: float
    complete: bool
    pos_filter: bool
    min_coverage: float
    min_confidence: float
    subtypes: bool
    nested: bool


@dataclass(frozen=True, kw_only=True)
class Rules:
    """What to project and how. ``project`` describes the fields."""

    layers: Collection[str] | None = None
    threshold: float = 0.5
    complete: bool = False
    pos_filter: bool = False
    min_coverage: float = 0.0
    min_confidence: float = 0.0
    subtypes: bool = False
    nested: bool = False

    @classmethod
    def of(cls, options: RuleOptions) -> Self:
        """Like the constructor, but an unknown name raises ``SettingsError``."""
        known = RuleOptions.__annotations__
        unknown = [name for name in options if name not in known]
        if unknown:
            raise SettingsError(f"unknown option {unknown[0]!r}; choose from {', '.join(known)}")
        return cls(**options)

    def __post_init__(self) -> None:
        for name in ("threshold", "min_coverage", "min_confidence"):
            value = getattr(self, name)
            if not isinstance(value, Real) or not 0 <= float(value) <= 1:
                raise SettingsError(f"{name} must be a number from 0 to 1, not {value!r}")
        if self.layers is None:
            return
        names = self.layers.split(",") if isinstance(self.layers, str) else self.layers
        layers = frozenset(str(name).strip() for name in names)
        unknown = layers - set(LAYERS)
        if unknown or not layers:
            name = min(unknown, default="")
            raise SettingsError(f"unknown layer {name!r}; choose from {', '.join(LAYERS)}")
        if self.pos_filter and "tags" in layers:
            raise SettingsError(
                "the part-of-speech filter needs the target's own tags, and a projected layer is "
                "never read from the target; leave tags out of the layers, or drop the filter"
            )
        object.__setattr__(self, "layers", layers)

    def layers_for(self, present: Collection[str]) -> frozenset[str]:
        """Return the layers that were asked for, or else the usual ones among those present."""
        if self.layers is not None:
            return frozenset(self.layers)
        unusual = {"morphology", "tags"} if self.pos_filter else {"morphology"}
        return frozenset(present) - unusual

    def keeps(self, projection: Projection) -> bool:
        """Whether a sentence passes the filters."""
        return (
            projection.coverage >= self.min_coverage
            and projection.confidence >= self.min_confidence
        )

    @property
    def cut(self) -> float:
        """The threshold, held just under 1 so that certain links survive the strictest one."""
        return min(self.threshold, 1 - 1e-6)
