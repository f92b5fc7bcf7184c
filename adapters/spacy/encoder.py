"""The pretrained encoder that a component's config names."""

import dataclasses
import os
import sys
from pathlib import Path

from align_plugin import Aligner, SettingsError

from ..encoder import Encoder

_PROCESS = os.getpid()


def open_encoder(name: str | Path | None, layer: int | None, device: str | None) -> Encoder | None:
    """Load the encoder, if there is a name."""
    if name is not None:
        return Encoder(name, layer=layer, device=device or "cpu")
    if layer is not None or device is not None:
        raise SettingsError("encoder_layer and encoder_device need an encoder; set its name too")
    return None


def with_encoder(aligner: Aligner, encoder: Encoder | None) -> Aligner:
    """Return an aligner that uses the encoder, or its own if none is given."""
    if encoder is None or aligner.encoder is encoder:
        return aligner
    if aligner.is_trained:
        return Aligner.from_bytes(aligner.to_bytes(), encoder=encoder)
    return Aligner(encoder=encoder, **dataclasses.asdict(aligner.settings))


def before_training(aligner: Aligner, *, warm_start: bool) -> Aligner:
    """Return what may pair the sentences of training data: no model that is to be replaced."""
    if warm_start and aligner.is_trained:
        return aligner
    settings = dataclasses.replace(aligner.settings, encoder_sample=None)
    # With a sample, the user has asked that not all of the text be encoded.
    encoder = None if aligner.settings.encoder_sample else aligner.encoder
    return Aligner(encoder=encoder, threads=aligner.threads, **dataclasses.asdict(settings))


def prepare_process() -> None:
    """Keep torch to one thread in a forked worker, where its parent's pool would hang it."""
    torch = sys.modules.get("torch")
    if torch is not None and os.getpid() != _PROCESS:
        torch.set_num_threads(1)
