"""A compressed model is unpacked only as far as its header accounts for."""

import gzip
import io
import tracemalloc
import zipfile

import pytest

from align_plugin import Aligner, ModelError

PADDING = bytes(100 << 20)


class Pipe(io.BytesIO):
    """Makes ``zipfile`` write each size after its file."""

    def seek(self, *_):
        raise OSError


def rewritten(model, file, padded=None):
    with zipfile.ZipFile(io.BytesIO(model)) as old, zipfile.ZipFile(file, "w") as new:
        for number, name in enumerate(old.namelist()):
            new.writestr(name, old.read(name) + (PADDING if number == padded else b""))
    return file.getvalue()


@pytest.mark.parametrize("file", [io.BytesIO, Pipe])
def test_a_compressed_model_loads(aligner, tmp_path, file):
    model = aligner.to_bytes()
    (tmp_path / "model.gz").write_bytes(gzip.compress(rewritten(model, file())))
    assert Aligner.load(tmp_path / "model.gz").to_bytes() == model


@pytest.mark.parametrize("file", [io.BytesIO, Pipe])
@pytest.mark.parametrize("padded", [0, 1, None], ids=["header", "array", "end"])
def test_padding_is_refused_before_it_is_unpacked(aligner, tmp_path, file, padded):
    data = rewritten(aligner.to_bytes(), file(), padded) + (PADDING if padded is None else b"")
    (tmp_path / "model.gz").write_bytes(gzip.compress(data, 1))
    tracemalloc.start()
    try:
        with pytest.raises(ModelError, match=r"model\.gz"):
            Aligner.load(tmp_path / "model.gz")
        assert tracemalloc.get_traced_memory()[1] < len(PADDING) / 2
    finally:
        tracemalloc.stop()
