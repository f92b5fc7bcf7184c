"""Loads a command's model and encoder."""

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

import click

from align_plugin import Aligner

from .shared_options import ENCODER_DETAILS, SharedOptions, flag

if TYPE_CHECKING:
    from ..encoder import Encoder

T = TypeVar("T")


def once(key: object, make: Callable[[], T]) -> T:
    """Make something only once while a command runs."""
    context = click.get_current_context(silent=True)
    if context is None:
        return make()
    made: dict[object, T] = context.meta.setdefault(__name__, {})
    if key not in made:
        made[key] = make()
    return made[key]


def load_model(shared: SharedOptions) -> Aligner:
    """Load ``--model`` once: it is needed to read and to align, and may come through a pipe."""

    def load() -> Aligner:
        assert shared.model is not None
        return Aligner.load(
            shared.model,
            threads=shared.threads,
            progress=not shared.quiet,
            encoder=open_encoder(shared),
        )

    return once(("model", shared.model, shared.encoder), load)


def open_encoder(shared: SharedOptions) -> "Encoder | None":
    """Return the encoder that ``--encoder`` names, if it is given."""
    if shared.encoder is None:
        refused = shared.given(ENCODER_DETAILS)
        if refused:
            raise click.UsageError(f"{flag(refused[0])} needs --encoder")
        return None
    from ..encoder import Encoder

    return Encoder(
        shared.encoder,
        layer=shared.encoder_layer,
        device=shared.encoder_device or "cpu",
        revision=shared.encoder_revision,
        engine=shared.encoder_engine,
        threads=shared.threads,
    )
