"""Tokens that have parts, such as ``word|lemma|tag``."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from align_plugin.corpus.shard import FACTOR_SEPARATOR, Block
from align_plugin.errors import InputError
from align_plugin.strings import Strings

from .config import Config
from .spelling import normalise


class FactorError(InputError):
    """A token with the wrong number of parts. Whoever knows its place adds that."""

    def __init__(self, problem: str, token: str = "") -> None:
        super().__init__(problem)
        self.token = token


@contextmanager
def locating(locate: Callable[[int], str], blocks: Iterable[Block]) -> Iterator[None]:
    """Add to a ``FactorError`` the place where its token first occurs."""
    try:
        yield
    except FactorError as error:
        for block in blocks:
            for side, spellings in block.sides:
                tokens = spellings.tolist()
                if error.token in tokens and tokens.index(error.token) in side.ids:
                    pair = block.shard.first + side.first_with(tokens.index(error.token))
                    raise InputError(f"{locate(pair)}: {error}") from None
        raise


def _parts(token: str, names: Sequence[str]) -> list[str]:
    parts = token.split(FACTOR_SEPARATOR if FACTOR_SEPARATOR in token else "|")
    if len(parts) == 1 or not token.strip("|"):
        parts = [token if name == "word" else "" for name in names]
    if len(parts) != len(names):
        raise FactorError(
            f"the token {'|'.join(parts)!r} has {len(parts)} factors, but {'|'.join(names)!r} "
            f"names {len(names)}; check --factors, and write a bar inside a word as &#124;",
            token,
        )
    return parts


def _form(token: str, names: Sequence[str]) -> str:
    parts = _parts(token, names)
    word = parts[names.index("word")]
    kept = []
    for name, part in zip(names, parts, strict=True):
        if part in ("", "_"):
            part = "" if name == "tag" else word
        if name != "_":
            kept.append(normalise(part))
    return FACTOR_SEPARATOR.join(kept)


def type_forms(tokens: Strings, config: Config) -> Strings:
    """Return the type of each token. A missing tag is empty; other missing parts are the word."""
    if config.factors is None:
        return tokens.converted(normalise)
    return Strings.of(_form(token, config.factors) for token in tokens)


def words_of(tokens: Strings, config: Config) -> Strings:
    """Return each token's word, as it is spelt."""
    if not (names := config.factors):
        return tokens
    return Strings.of(_parts(token, names)[names.index("word")] for token in tokens)


def split_forms(types: Strings, config: Config) -> dict[str, Strings]:
    """Return each factor's value for each type."""
    if len(names := config.parts) == 1:
        return {"word": types}
    rows = [form.split(FACTOR_SEPARATOR) for form in types]
    return {name: Strings.of(row[column] for row in rows) for column, name in enumerate(names)}
