"""``align-plugin sample``."""

from importlib import resources
from pathlib import Path

import click

from align_plugin import OutputError
from align_plugin.files import open_output

from ...command_support import options
from ...command_support.shared_options import SharedOptions


def _files() -> dict[str, bytes]:
    examples = resources.files("align_plugin.examples")
    corpus = (examples / "sample.en-fr.txt").read_bytes()
    pairs = [line.split(b" ||| ") for line in corpus.splitlines()]
    files = {
        "corpus.txt": corpus,
        "corpus.en": b"".join(source + b"\n" for source, _ in pairs),
        "corpus.fr": b"".join(target + b"\n" for _, target in pairs),
        "gold.txt": (examples / "sample.gold.txt").read_bytes(),
        "story.en": (examples / "story.en.txt").read_bytes(),
        "story.fr": (examples / "story.fr.txt").read_bytes(),
    }
    for name in ("en.conllu", "fr.txt", "fr.gold.conllu"):
        files[f"projection/{name}"] = (examples / "projection" / name).read_bytes()
    return files


def _has_content(path: Path, content: bytes) -> bool:
    return path.stat().st_size == len(content) and path.read_bytes() == content


@click.command()
@click.argument("folder", default=".", type=click.Path(file_okay=False, path_type=Path))
@options.shared
def command(shared: SharedOptions, folder: Path) -> None:
    """Write the small English-French sample that the manual uses.

    A language model wrote its text, and labelled its links and trees. FOLDER is the current one
    by default. No file of yours is replaced.

    \b
    Example:
      align-plugin sample demo
    """
    files = {folder / name: content for name, content in _files().items()}
    try:
        for path, content in files.items():
            if path.exists() and not _has_content(path, content):
                raise OutputError(f"{path}: exists, and is not the sample's; name another folder")
        (folder / "projection").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"{error.filename}: {error.strerror}; name another folder") from None
    for path, content in files.items():
        with open_output(path) as file:
            file.write(content)
