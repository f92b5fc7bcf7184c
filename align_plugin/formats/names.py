"""Refuses an output whose name promises a format that it would not have."""

import re
from collections.abc import Sequence

from align_plugin.errors import OutputError
from align_plugin.io.streams import PathLike

_PROMISES = re.compile(
    r"\.(csv|tsv|json|jsonl|ndjson|tmx|xlf|(?:sdl|mq|m)?xliff|pot?|xlsx?|parquet|ods|docx?|odt|rtf"
    r"|pdf|html?|xml|tbx|srt|conllu|zip|png|svg|jpe?g|ya?ml|npy|npz|pkl|arrow|sqlite)"
    r"(?:\.(?:gz|bz2|xz|zst))?$"
)
_SAME = {"ndjson": "jsonl", "htm": "html"}


def promised_format(path: PathLike, formats: Sequence[str] = ()) -> str | None:
    """Find the format that an output's name promises, and check that it can be kept.

    Args:
        path: The output's name, which may also end in that of a compression.
        formats: The endings, without their dots, of the formats that can be written.

    Returns:
        One of ``formats``, or None for a name that promises nothing, such as ``links.txt``.

    Raises:
        OutputError: If the name promises another format.

    Example:
        >>> promised_format("scores.csv.gz", ["csv", "tsv"])
        'csv'
    """
    ending = _PROMISES.search(str(path).lower())
    if ending is None:
        return None
    kind = _SAME.get(ending[1], ending[1])
    if kind not in formats:
        endings = ", ".join(f".{each}" for each in ("txt", *formats))
        raise OutputError(
            f"{path}: this output cannot be written as .{ending[1]}; end its name in {endings}"
        )
    return kind
