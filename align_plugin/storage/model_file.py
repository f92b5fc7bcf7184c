"""The model file: a zip archive of one JSON header and raw little-endian arrays."""

import dataclasses
import io
import json
import os
import zipfile
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from align_plugin.corpus.shard import FACTOR_SEPARATOR
from align_plugin.entries import Entry
from align_plugin.errors import InputError, ModelError, name_of
from align_plugin.io.output import open_output
from align_plugin.io.streams import PathLike, open_bytes
from align_plugin.kernels import legacy_network, network
from align_plugin.kernels.layout import LABELS, RESERVED, key_minor, pack_key
from align_plugin.model import distortion, priors
from align_plugin.model.classifier import Classifier
from align_plugin.model.config import STAGE_NAMES, Config
from align_plugin.model.context import ContextCounts
from align_plugin.model.model import Model
from align_plugin.model.vocabulary import JUMP_WORDS, MAX_TAGS, Vocabulary
from align_plugin.settings import Settings, changed, resolve
from align_plugin.strings import Strings
from align_plugin.version import __version__

from .recipes import read_recipe
from .unpacking import unpack

FORMAT = "align-plugin model"
VERSION = 3

_HEADER = "model.json"
_START = 64
"""The name of the header occurs within this many bytes."""
_DTYPES = {"keys": "<i8", "counts": "<f4", "jumps": "<f4", "null": "<f8", "labels": "<f8"}
_SIDES = ("source", "target")
_LISTS = ("types", "jump_words", "tags", "spellings")
_WEIGHTS = ("plain_weights", "guided_weights")
_SMALL_ARRAY_BYTES = 8 << 20
"""Enough for all the arrays that do not grow with the vocabulary."""
_MOST_KEYS = 100_000_000
"""The highest ``max_table``."""


def write(model: Model, file: BinaryIO, notes: dict[str, Any] | None = None) -> None:
    """Write a model. Equal models give equal bytes."""
    header: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": __version__,
        "settings": model.config.given,
        "recipe": dataclasses.asdict(model.config.recipe),
        "stage": STAGE_NAMES[model.kind],
        "passes": model.passes,
        "encoder": model.encoder,
        "phrases": model.phrases,
        "notes": notes or {},
    }
    arrays = {name: np.asarray(getattr(model, name), dtype) for name, dtype in _DTYPES.items()}
    for name, side in zip(_SIDES, (model.source, model.target), strict=True):
        header[name] = {each: list(getattr(side, each)) for each in _LISTS}
        arrays[f"{name}_frequency"] = np.asarray(side.frequency, "<f8")
    if model.legacy_classifier is not None:
        header["classifier"] = True
        arrays["classifier"] = np.asarray(model.legacy_classifier, "<f4")
    # The built-in weights are saved too, so that refitting them leaves this model's links alone.
    classifier = (
        model.classifier_in_use if model.config.decode == "classifier" else model.classifier
    )
    header["tuned"] = classifier.tuned
    for name, weights in zip(_WEIGHTS, (classifier.plain, classifier.guided), strict=True):
        if weights is not None:
            arrays[name] = np.asarray(weights, "<f4")
    if model.context is not None:
        header["context"] = True
        arrays |= {name: np.asarray(a, "<f8") for name, a in model.context._asdict().items()}
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_HEADER), json.dumps(header))
        for name, array in arrays.items():
            archive.writestr(zipfile.ZipInfo(name), array.tobytes())


def save(model: Model, path: PathLike, notes: dict[str, Any] | None = None) -> None:
    """Write a model to a file that is whole or absent."""
    with open_output(path, compress=False) as file:
        write(model, file, notes)


def load(path: PathLike) -> tuple[Model, dict[str, Any]]:
    """Read a model file, and the notes saved with it."""
    name = name_of(path)
    try:
        if os.fspath(path) != "-" and Path(path).is_file():
            with Path(path).open("rb") as file:
                if file.peek(2).startswith(b"PK"):
                    return read(file, name)
        return read(_unpacked(path, name), name)
    except (ModelError, MemoryError):
        raise
    except InputError as error:
        raise ModelError(str(error)) from None
    except Exception as error:  # each kind of compression has its own errors
        if isinstance(error, OSError) and error.strerror:
            problem = f"cannot be read ({error.strerror}); give a file made by 'align-plugin train'"
            raise ModelError(f"{name}: {problem}") from None
        raise _damaged(name, error) from None


def _unpacked(path: PathLike, name: str) -> BinaryIO:
    """Read a compressed or piped model into memory. Of any other file, read only the start."""

    def most_array_bytes(header: dict[str, Any]) -> int:
        _check_format(header, name)
        source, target = (RESERVED + len(header[side]["types"]) for side in _SIDES)
        frequencies = 8 * (source + target)
        keys_and_counts = 16 * min(source * target, _MOST_KEYS)
        return frequencies + keys_and_counts + _SMALL_ARRAY_BYTES

    with open_bytes(path) as stream:
        start = b""
        while len(start) < _START and (part := stream.read(_START - len(start))):
            start += part
        if _HEADER.encode() not in start:
            return io.BytesIO(start)
        return unpack(stream.read, start, most_array_bytes)


def _check_format(header: dict[str, Any], name: str) -> None:
    if header.get("format") != FORMAT:
        raise ModelError(f"{name}: this is not an align-plugin model")
    if header["version"] > VERSION:
        raise ModelError(
            f"{name}: this model has format {header['version']}, from align-plugin "
            f"{header.get('written_by')}, but this release reads formats up to {VERSION}; "
            "upgrade align-plugin"
        )


def _damaged(name: str, error: Exception) -> ModelError:
    return ModelError(
        f"{name}: the model is cut off or damaged ({error}); copy it again or retrain"
    )


def read(file: BinaryIO, name: str) -> tuple[Model, dict[str, Any]]:
    """Read a model, and check everything that a kernel relies on."""
    if _HEADER.encode() not in file.read(_START):
        raise ModelError(
            f"{name}: this is not an align-plugin model; make one with 'align-plugin train'"
        )
    try:
        with zipfile.ZipFile(file) as archive:
            _require(all(m.compress_type == zipfile.ZIP_STORED for m in archive.infolist()), "zip")
            header = json.loads(archive.read(_HEADER))
            _check_format(header, name)
            return _model(archive, header), dict(header["notes"])
    except (ModelError, MemoryError):
        raise
    except Exception as error:  # whatever the bytes made zipfile, json or NumPy raise
        raise _damaged(name, error) from None


def _require(condition: object, part: str) -> None:
    if not condition:
        raise ValueError(f"bad {part}")


def _array(
    archive: zipfile.ZipFile, name: str, dtype: str, shape: Any, most: float, least: float = 0
) -> Any:
    array = np.frombuffer(archive.read(name), dtype).astype(dtype[1:]).reshape(shape)
    _require(array.min(initial=0) >= least and array.max(initial=0) <= most, name)
    return array


def _vocabulary(archive: zipfile.ZipFile, name: str, lists: Any, config: Config) -> Vocabulary:
    types, jump_words, tags, spellings = (lists.get(each, []) for each in _LISTS)
    for strings in (types, jump_words, tags, spellings):
        _require(isinstance(strings, list) and set(map(type, strings)) <= {str}, name)
    _require(types and len(jump_words) <= JUMP_WORDS and len(tags) <= MAX_TAGS, name)
    if separators := len(config.parts) - 1:
        _require(all(form.count(FACTOR_SEPARATOR) == separators for form in types), name)
    frequency = _array(archive, f"{name}_frequency", "<f8", len(types), 1e15)
    _require(frequency.any(), name)
    _require(len(spellings) <= len(types) == len(set(types)), name)
    return Vocabulary(config, Strings.of(types), frequency, jump_words, tags, Strings.of(spellings))


def _classifier(archive: zipfile.ZipFile, header: dict[str, Any]) -> Classifier:
    shape, most = (network.ROWS, network.HIDDEN), network.MOST_WEIGHT
    plain, guided = (
        _array(archive, name, "<f4", shape, most, -most) if name in archive.namelist() else None
        for name in _WEIGHTS
    )
    return Classifier(plain, guided, tuned=bool(header.get("tuned")))


def _model(archive: zipfile.ZipFile, header: dict[str, Any]) -> Model:
    settings = changed(Settings(), header["settings"])
    config = resolve(settings, read_recipe(header, settings))
    source, target = (_vocabulary(archive, name, header[name], config) for name in _SIDES)
    tags = max(len(source.tags), len(target.tags)) + 1
    keys = _array(
        archive, "keys", _DTYPES["keys"], -1, pack_key(RESERVED + len(source.types), 0) - 1
    )
    _require((keys[1:] > keys[:-1]).all(), "keys")
    _require(key_minor(keys).max(initial=0) < RESERVED + len(target.types), "keys")
    even = distortion.uniform(tags)
    counts, jumps, null, labels = (
        _array(archive, name, _DTYPES[name], shape, most)
        for name, shape, most in [
            ("counts", (len(keys), 2), 1e12),
            ("jumps", even.shape, 1),
            ("null", (2, tags), 0.99),
            ("labels", (2, LABELS, LABELS), 1),
        ]
    )
    _require(((jumps >= distortion.LEAST_WEIGHT / 2) == (even > 0)).all(), "jumps")
    _require(((labels > 0) == (priors.estimate_labels(config) > 0)).all(), "labels")
    _require(null.min() >= 1e-4 and isinstance(header["passes"], int), "null")
    kind = STAGE_NAMES.index(header["stage"])
    weights, encoder = None, header.get("encoder")
    _require(isinstance(encoder, str | None), "encoder")
    if header.get("classifier"):
        shape, most = (legacy_network.ROWS, legacy_network.HIDDEN), legacy_network.MOST_WEIGHT
        weights = _array(archive, "classifier", "<f4", shape, most, -most)
    phrases = tuple(Entry(a, b, float(weight)) for a, b, weight in header.get("phrases", ()))
    _require(all(a.split() and b.split() and weight >= 0 for a, b, weight in phrases), "phrases")
    context = None
    if header.get("context"):
        empty = ContextCounts.none(config.recipe, jumps.shape[1])._asdict()
        context = ContextCounts(
            *(_array(archive, k, "<f8", v.shape, 1e15) for k, v in empty.items())
        )
    return Model(
        config,
        source,
        target,
        keys,
        counts,
        jumps,
        null,
        labels,
        kind,
        header["passes"],
        weights,
        encoder,
        context,
        phrases,
        _classifier(archive, header),
    )
