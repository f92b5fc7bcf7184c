"""The component's part of a saved pipeline: a header, and the core's model file if trained."""

import json
from pathlib import Path

from align_plugin import Aligner, ModelError, OutputError
from align_plugin.files import open_output

from ..encoder import Encoder

VERSION = 1
_HEADER, _MODEL = "cfg", "model"


def _header(aligner: Aligner | None) -> bytes:
    return json.dumps({"version": VERSION, "trained": aligner is not None}).encode() + b"\n"


def _has_model(header: bytes, name: object) -> bool:
    try:
        fields = json.loads(header)
        if fields["version"] <= VERSION:
            return bool(fields["trained"])
    except (KeyError, RecursionError, TypeError, ValueError):
        raise ModelError(
            f"{name}: not a saved word_aligner, or a damaged one; save the pipeline again, "
            "or read a model file with the component's load method"
        ) from None
    raise ModelError(
        f"{name}: saved in format {fields['version']}, and this release reads up to {VERSION}; "
        "upgrade align-plugin"
    )


def to_bytes(aligner: Aligner | None) -> bytes:
    """Return the header's line, followed by the model."""
    if aligner is None:
        return _header(aligner)
    return _header(aligner) + aligner.to_bytes()


def from_bytes(data: bytes, encoder: Encoder | None) -> Aligner | None:
    """Read what ``to_bytes`` wrote."""
    header, _, model = data.partition(b"\n")
    trained = _has_model(header, "component data")
    return Aligner.from_bytes(model, encoder=encoder) if trained else None


def to_disk(aligner: Aligner | None, folder: Path) -> None:
    """Write the header and the model as two files."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if aligner is None:
            (folder / _MODEL).unlink(missing_ok=True)
    except OSError as error:
        problem = f"{folder}: cannot be written ({error.strerror}); write elsewhere"
        raise OutputError(problem) from None
    if aligner is not None:
        aligner.save(folder / _MODEL)
    with open_output(folder / _HEADER) as file:
        file.write(_header(aligner))


def from_disk(folder: Path, encoder: Encoder | None) -> Aligner | None:
    """Read what ``to_disk`` wrote."""
    try:
        header = (folder / _HEADER).read_bytes()
    except OSError:
        header = b""  # which is reported as damaged
    if not _has_model(header, folder):
        return None
    return Aligner.load(folder / _MODEL, encoder=encoder)
