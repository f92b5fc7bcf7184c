"""What a training method consists of."""

from collections.abc import Callable
from typing import NamedTuple

from align_plugin.inference.batches import Work
from align_plugin.inference.engine import Run
from align_plugin.kernels.layout import MODEL1

Step = Callable[[Run, Work], None]


class Method(NamedTuple):
    """Each step changes a batch in place. Without steps, each direction has its own posterior."""

    shared: bool
    """Whether both directions count the product of their posteriors."""
    project: Step | None = None
    """Turns emissions into emissions whose posteriors obey the method's constraints."""
    search: Step | None = None
    """Turns emissions into one path for each direction."""
    first_stage: int = MODEL1
    before: str = ""
    """The method for the kinds of stage below ``first_stage``, and before a search can start."""
