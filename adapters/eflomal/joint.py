"""eflomal's reader of ``source ||| target`` lines."""

from collections.abc import Iterable, Iterator
from typing import overload

from ..stand_ins.lines import joint_sides, lines


@overload
def sentences_from_joint_file(
    joint_file: Iterable[str], index: None = None
) -> Iterator[tuple[str, str]]: ...


@overload
def sentences_from_joint_file(joint_file: Iterable[str], index: int) -> Iterator[str]: ...


def sentences_from_joint_file(
    joint_file: Iterable[str], index: int | None = None
) -> Iterator[tuple[str, str] | str]:
    """Read lines of ``source ||| target``.

    Args:
        joint_file: An open text file, or any iterable of lines.
        index: 0 for the source sentences alone, or 1 for the target sentences.

    Yields:
        Each line's source and target as strings, or the one that ``index`` chooses.

    Raises:
        InputError: If the argument does not give lines of text, or a line has an empty side or
            not exactly one ``|||`` between spaces. It is a ``ValueError``.

    Example:
        >>> list(sentences_from_joint_file(["black cat ||| chat noir"]))
        [('black cat', 'chat noir')]
        >>> list(sentences_from_joint_file(["black cat ||| chat noir"], 1))
        ['chat noir']
    """
    file = lines(joint_file, "joint_file")
    for number, line in enumerate(file.items, 1):
        sides = joint_sides(line, file.name, number)
        yield sides if index is None else sides[index]
