"""Loads a command's model and encoder."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import click

from align_plugin import Aligner

from ..encoder import Encoder

T = TypeVar("T")
Given = Mapping[str, Any]


def once(key: object, make: Callable[[], T]) -> T:
    """Make something only once while a command runs."""
    context = click.get_current_context(silent=True)
    made: dict[object, T] = {} if context is None else context.meta.setdefault(__name__, {})
    if key not in made:
        made[key] = make()
    return made[key]


def shared(given: Given) -> dict[str, Any]:
    """Return the keywords of an aligner that are not settings."""
    progress = not given.get("quiet")
    return {"threads": given.get("threads"), "progress": progress, "encoder": _encoder(given)}


def load(given: Given) -> Aligner:
    """Load ``--model`` once: it is needed to read and to align, and may come through a pipe."""
    key = "model", given["model"], given.get("encoder")
    return once(key, lambda: Aligner.load(given["model"], **shared(given)))


def _encoder(given: Given) -> Encoder | None:
    if given.get("encoder") is None:
        for name in ("layer", "device", "sample"):
            if given.get(f"encoder_{name}") is not None:
                raise click.UsageError(f"--encoder-{name} needs --encoder")
        return None
    layer, device = given.get("encoder_layer"), given.get("encoder_device") or "cpu"
    encoder = Encoder(given["encoder"], layer=layer, device=device)
    if threads := given.get("threads"):
        import torch

        torch.set_num_threads(max(threads, 1))
    return encoder
