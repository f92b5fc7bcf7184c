"""Saving and loading."""

import bz2
import contextlib
import gzip
import io
import json
import lzma
import pickle
import zipfile

import numpy as np
import pytest

from align_plugin import Aligner, ModelError, OutputError, SettingsError


def rewritten(data, name, change):
    """Change one member of a model, keeping the archive's checksums right."""
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return file.getvalue()


def with_header(data, **fields):
    return rewritten(data, "model.json", lambda raw: json.dumps(json.loads(raw) | fields))


def test_settings_and_odd_tokens_are_saved(tmp_path):
    pair = ["a b", "line\nbreak", "", "\ud800", "x\x1fy", "\0"], ["|||", "ß", "中文"]
    aligner = Aligner(threshold=0.25, decode="product").fit([pair])
    aligner.save(tmp_path / "m.gz")
    for loaded in (Aligner.load(tmp_path / "m.gz"), pickle.loads(pickle.dumps(aligner))):
        assert loaded.settings == aligner.settings
        assert np.array_equal(loaded.posteriors(*pair).matrix, aligner.posteriors(*pair).matrix)


def test_only_decoding_can_change_after_training(aligner):
    assert aligner.with_options(threshold=0.1).settings.threshold == 0.1
    assert aligner.settings.threshold == 0.5
    with pytest.raises(SettingsError, match="trained with classic=False"):
        aligner.with_options(classic=True)


def test_foreign_truncated_and_newer_files(aligner, tmp_path):
    data, path = aligner.to_bytes(), tmp_path / "bad.model"
    for content, message in [
        (b"", "not an align-plugin model"),
        (pickle.dumps({"a": 1}), "not an align-plugin model"),
        (with_header(data, format="other"), "not an align-plugin model"),
        (data[: len(data) // 2], "cut off or damaged"),
        (data[:-1], "cut off or damaged"),
        (data[:50_000] + b"x" + data[50_001:], "cut off or damaged"),
        (
            with_header(data, version=4, written_by="9.0"),
            "format 4, from align-plugin 9.0.*upgrade",
        ),
    ]:
        path.write_bytes(content)
        with pytest.raises(ModelError, match=f"bad.model: .*{message}"):
            Aligner.load(path)
    with pytest.raises(ModelError, match="cannot be read"):
        Aligner.load(tmp_path / "absent")


@pytest.mark.parametrize(
    ("name", "dtype", "place", "value"),
    [
        ("keys", "<i8", -1, 1 << 60),
        ("keys", "<i8", 0, -1),
        ("keys", "<i8", 5, 0),
        ("counts", "<f4", 3, np.nan),
        ("counts", "<f4", 3, -1),
        ("jumps", "<f4", 8, 0),
        ("null", "<f8", 0, 1),
        ("source_frequency", "<f8", 0, np.inf),
    ],
)
def test_values_that_kernels_rely_on_are_checked(aligner, name, dtype, place, value):
    def change(raw):
        array = np.frombuffer(raw, dtype).copy()
        array[place] = value
        return array.tobytes()

    for edit in (change, lambda raw: raw[:-8]):
        with pytest.raises(ModelError, match="damaged"):
            Aligner.from_bytes(rewritten(aligner.to_bytes(), name, edit))


def test_any_damage_is_refused_or_harmless(sample):
    data = Aligner(factors="word|tag").fit(sample[:20]).to_bytes()
    names, random, loaded = (
        zipfile.ZipFile(io.BytesIO(data)).namelist(),
        np.random.default_rng(0),
        0,
    )

    def change(raw):
        damaged = np.frombuffer(raw, np.uint8).copy()
        damaged[random.integers(len(raw), size=2)] = random.integers(256, size=2)
        return damaged.tobytes()

    for name in names * 30:
        with contextlib.suppress(ModelError):
            aligner = Aligner.from_bytes(rewritten(data, name, change))
            assert np.isfinite(aligner.posteriors(*sample[3]).matrix).all()
            loaded += 1
    assert 0 < loaded < len(names) * 30


def test_a_failed_save_keeps_the_old_file(aligner, tmp_path, monkeypatch):
    (path := tmp_path / "m").write_text("old")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OutputError, match="the disk is full"):
        aligner.save(path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_a_compressed_model(aligner, tmp_path, module):
    (path := tmp_path / "m").write_bytes(packed := module.compress(aligner.to_bytes()))
    assert Aligner.load(path).to_bytes() == aligner.to_bytes()
    for content, message in [
        (packed[:-20], "cut off or damaged"),
        (module.compress(b"a ||| b\n" * 100), "not an align-plugin model"),
    ]:
        path.write_bytes(content)
        with pytest.raises(ModelError, match=message):
            Aligner.load(path)
