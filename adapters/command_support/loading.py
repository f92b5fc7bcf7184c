"""Loads a command's model and encoder."""

from collections.abc import Callable
from typing import TypeVar

import click

from align_plugin import Aligner

from ..encoder import Encoder
from .shared_options import SharedOptions, flag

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


def open_encoder(shared: SharedOptions) -> Encoder | None:
    """Return the encoder that ``--encoder`` names, if it is given."""
    if shared.encoder is None:
        refused = shared.given(["encoder_layer", "encoder_device", "encoder_sample"])
        if refused:
            raise click.UsageError(f"{flag(refused[0])} needs --encoder")
        return None
    encoder = Encoder(
        shared.encoder, layer=shared.encoder_layer, device=shared.encoder_device or "cpu"
    )
    if shared.threads:
        import torch

        torch.set_num_threads(max(shared.threads, 1))
    return encoder
