"""What a training method consists of."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from align_plugin.inference.engine import Step
from align_plugin.kernels.layout import MODEL1

AGREED_START = {"stages": "model1:3,hmm:2", "uniform_share": 0.4}
"""Defaults under which a constraint refines agreed counts, rather than locking in early errors."""
CLASSIC_START = {"stages": "model1:5,hmm:5", "uniform_share": 0.0, "opening": "independent"}


@dataclass(frozen=True, kw_only=True)
class Method:
    """Each step changes a batch in place. Without steps, each direction has its own posterior."""

    name: str
    shared: bool = False
    """Whether both directions count the product of their posteriors."""
    regularise: Step | None = None
    """Turns emissions into emissions whose posteriors obey the method's constraints."""
    search: Step | None = None
    """Turns emissions into one path for each direction."""
    phrases: bool = False
    """Whether the search also finds and counts phrase labels."""
    first_stage: int = MODEL1
    """Training must reach this kind of stage. Earlier kinds use the recipe's ``opening``."""
    monotone_jumps: bool = True
    """Whether there is an objective, which under ``classic`` the jump update must not lower."""
    defaults: Mapping[str, Any] = field(default_factory=dict)
    """The fields of ``Recipe`` that differ for this method, such as ``decode`` and ``slack``."""
    classic_defaults: Mapping[str, Any] = field(default_factory=dict)
    """Those that differ again under ``classic``."""

    @property
    def is_plain(self) -> bool:
        """Whether there is no step, which could undo a user's constraints."""
        return not (self.regularise or self.search)
