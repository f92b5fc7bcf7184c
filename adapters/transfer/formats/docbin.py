"""spaCy's DocBin. Importing this module imports spaCy."""

import warnings
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from spacy.tokens import DocBin
from spacy.vocab import Vocab

from align_plugin import AlignWarning, InputError

from ..docs import from_doc, to_doc
from ..sentence import Projection, Sentence


def read(path: str, ignore: Collection[str]) -> Iterator[tuple[int, Sentence]]:
    """Yield each Doc's number, and its sentence."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the path", path) from None
    try:
        docs = list(DocBin(store_user_data=True).from_bytes(data).get_docs(Vocab()))
    except MemoryError:
        raise
    except Exception:  # spaCy lets through whatever its decoders raise
        problem = "this is not a spaCy DocBin, or it is damaged; write it with DocBin.to_disk"
        raise InputError(problem, path) from None
    for number, doc in enumerate(docs, 1):
        try:
            yield number, from_doc(doc, ignore)
        except InputError as error:
            raise InputError(f"Doc {number}: {error}", path) from None


def to_bytes(projections: Iterable[Projection]) -> bytes:
    """Return a DocBin of the projected sentences."""
    vocab = Vocab()
    docs = DocBin(store_user_data=True)
    lacks_heads = False
    for projection in projections:
        docs.add(to_doc(projection, vocab))
        if "edges" in projection.layers and None in projection.sentence.heads:
            lacks_heads = True
    if lacks_heads:
        warnings.warn(
            "some heads are missing, and spaCy's parser would learn each as a root; "
            "to train a parser, project with --complete, or use the partial_parser factory",
            AlignWarning,
            stacklevel=4,
        )
    return docs.to_bytes()
