"""Copies an annotated file without some of its sentences."""

from collections.abc import Sequence
from itertools import compress
from pathlib import Path

from align_plugin.files import open_output, read_lines

from .formats import DOCBIN
from .sides import Side


def _docs(path: str, kept: set[int]) -> bytes:
    from spacy.tokens import DocBin
    from spacy.vocab import Vocab

    docs = DocBin(store_user_data=True).from_bytes(Path(path).read_bytes()).get_docs(Vocab())
    chosen = (doc for number, doc in enumerate(docs, 1) if number in kept)
    return DocBin(store_user_data=True, docs=chosen).to_bytes()


def copy_sentences(side: Side, keep: Sequence[bool], output: str, encoding: str | None) -> None:
    """Write the sentences to ``keep`` as they were given, in their own file's order."""
    starts = set(side.starts())
    kept = set(compress(side.starts(), keep))
    with open_output(output) as file:
        if side.document.format == DOCBIN:
            file.write(_docs(side.document.path, kept))
            return
        is_kept = True
        comments: list[str] = []  # these belong to the sentence that follows
        for number, line in enumerate(read_lines(side.document.path, encoding), 1):
            if number in starts:
                is_kept = number in kept
            if line.startswith("# global."):
                file.write(f"{line}\n".encode())
            elif line.startswith("# ") and number not in starts:
                comments.append(line)
            else:
                if is_kept:
                    file.writelines(f"{each}\n".encode() for each in [*comments, line])
                comments = []
