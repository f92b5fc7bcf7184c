"""The public calls on whole documents."""

import warnings
from collections.abc import Iterable
from functools import partial

from align_plugin.aligner import Aligner, router_of
from align_plugin.corpus.pairs import Pairs
from align_plugin.errors import AlignWarning, SettingsError
from align_plugin.formats.dictionary import Entries, as_entries
from align_plugin.io.streams import PathLike
from align_plugin.parallel import thread_count

from . import lexicons, support
from .evidence import Evidence
from .groups import DocumentPair, SentenceGroup, Sentences, checked_pair, groups_of, without_blanks
from .paths import Path
from .rounds import Pairing
from .text import Text, text_of
from .vectors import Similarities

_SHARE_BESIDE_OTHERS = 0.6
"""Kinds of evidence say much the same, so beside another a lexicon has this much weight."""
_ENOUGH_PAIRED = 0.3
"""Of the sentences of a document's shorter side."""
_MOST_NAMED = 10


def align_sentences(
    source: Sentences,
    target: Sentences,
    *,
    aligner: Aligner | None = None,
    extra: Iterable[tuple[Pairs, float]] = (),
    dictionary: Entries | PathLike = (),
    rounds: int | None = None,
) -> list[SentenceGroup]:
    """Find which sentences of a document and of its translation belong together.

    The lexicon for this is learned from the two texts. It warns if they do not seem to be
    translations. For paragraph breaks, or many documents, see ``align_documents``.

    Args:
        source: The source sentences. Each is a list of tokens, or a string, which is then split
            into words by Unicode's rules.
        target: The target sentences.
        aligner: Gives its model, its encoder, its threads and its choice of a progress bar. It is
            not changed.
        extra: Corpora of sentence pairs to learn from as well, each with the weight of its counts.
        dictionary: ``(source word, target word[, weight])`` tuples, or a file of them.
        rounds: How often to learn from the groups and find them again; by default, until they
            settle.

    Returns:
        Groups of up to five sentences a side, in order. Every sentence is in exactly one. A blank
        sentence counts as a paragraph break, and is alone unless a group spans it.

    Raises:
        InputError: If a side is not a list of sentences.
        SettingsError: If ``rounds`` is not a whole number from 0 up.

    Example:
        >>> pairs = list(ParallelText("corpus.txt").texts())
        >>> english, french = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
        >>> french[1:3] = [french[1] + " " + french[2]]
        >>> print(*align_sentences(english, french)[:3])
        [0]:[0] [1, 2]:[1] [3]:[2]
    """
    pair = DocumentPair(source, target, name="the two texts")
    return align_documents(
        [pair], aligner=aligner, extra=extra, dictionary=dictionary, rounds=rounds
    )[0]


def align_documents(
    documents: Iterable[DocumentPair | tuple[Sentences, Sentences]],
    *,
    aligner: Aligner | None = None,
    extra: Iterable[tuple[Pairs, float]] = (),
    dictionary: Entries | PathLike = (),
    rounds: int | None = None,
    temp_dir: PathLike | None = None,
) -> list[list[SentenceGroup]]:
    """Like ``align_sentences``, for any number of documents, which share one lexicon.

    Args:
        documents: Each is a ``DocumentPair``, or a tuple of source and target sentences.
        aligner: Gives its model, its encoder, its threads and its choice of a progress bar.
        extra: Corpora of sentence pairs to learn from as well, each with the weight of its counts.
        dictionary: ``(source word, target word[, weight])`` tuples, or a file of them.
        rounds: How often to learn from the groups and find them again; by default, until they
            settle. With 0, a document's groups rest on the surface, the model and the encoder.
        temp_dir: Where an encoder's vectors and a large extra corpus are kept meanwhile.

    Returns:
        The groups of each document.

    Raises:
        InputError: If a document is not two lists of sentences.
        SettingsError: If ``rounds`` is not a whole number from 0 up.
    """
    if rounds is not None and (not isinstance(rounds, int) or rounds < 0):
        raise SettingsError(f"rounds must be a whole number from 0 up, not {rounds!r}")
    aligner = aligner or Aligner()
    whole = [checked_pair(document, number) for number, document in enumerate(documents, 1)]
    checked = list(map(without_blanks, whole))
    paths = [Path.unpaired(len(each.source), len(each.target), confidence=1.0) for each in checked]
    usable = [n for n, each in enumerate(checked) if each.source and each.target]
    empty = set(range(len(checked))) - set(usable)
    doubts = dict.fromkeys(empty, "one side has no text, so nothing is paired")
    if usable:
        source, target = _texts([checked[n] for n in usable], aligner.settings.factors)
        given = _given_evidence(source, target, aligner, list(extra), temp_dir)
        threads = thread_count(aligner.threads)
        learn = partial(
            lexicons.learn,
            source,
            target,
            config=lexicons.learning_config(aligner.settings.factors),
            dictionary=as_entries(dictionary),
            share=_SHARE_BESIDE_OTHERS if given else 1.0,
            threads=threads,
        )
        pairing = Pairing(source, target, threads, aligner.progress)
        pairing.run(given, learn, rounds)
        for n, path, found in zip(usable, pairing.paths, pairing.support, strict=True):
            paths[n], doubt = _judged(path, found, has_help=bool(given))
            if doubt:
                doubts[n] = doubt
    _warn([f"{checked[n].name}: {doubts[n]}" for n in sorted(doubts)])
    return list(map(groups_of, paths, whole))


def _texts(documents: list[DocumentPair], factors: str | None) -> tuple[Text, Text]:
    place = factors.split("|").index("word") if factors else 0
    sources = [each.source for each in documents], [each.source_paragraphs for each in documents]
    targets = [each.target for each in documents], [each.target_paragraphs for each in documents]
    return text_of(*sources, place), text_of(*targets, place)


def _given_evidence(
    source: Text,
    target: Text,
    aligner: Aligner,
    extra: list[tuple[Pairs, float]],
    temp_dir: PathLike | None,
) -> list[Evidence]:
    """Return what is known before the documents are read: a model, an encoder, or both."""
    router = router_of(aligner)
    trained = router.trained
    if extra:
        trained = lexicons.trained_on(extra, aligner, temp_dir)
    evidence: list[Evidence] = []
    if trained:
        lexicon = trained.engine(thread_count(aligner.threads)).lexicon
        given = lexicons.Lexicons.given(
            source, target, trained.model, lexicon, _SHARE_BESIDE_OTHERS
        )
        evidence.append(given)
    if router.embedder:
        evidence.append(Similarities(source, target, router.embedder, temp_dir, aligner.progress))
    return evidence


def _judged(path: Path, found: float, has_help: bool) -> tuple[Path, str | None]:
    """Lower the confidences of groups that the words do not support, and say what is wrong."""
    paired = path.sizes[path.paired].sum(axis=0) / path.points[-1]
    if found >= support.ENOUGH and paired.max() >= _ENOUGH_PAIRED:
        return path, None
    doubt = "these do not seem to be translations of each other; check that they belong together"
    if not has_help:
        doubt = (
            "the words give little sign that these are translations of each other, so the pairs "
            "are doubtful; check that they belong together, and if they are short, add more "
            "documents, a --model or an --encoder"
        )
    confidences = path.confidences.copy()
    confidences[path.paired] *= support.DOUBT
    return path._replace(confidences=confidences), doubt


def _warn(doubts: list[str]) -> None:
    for doubt in doubts[:_MOST_NAMED]:
        warnings.warn(doubt, AlignWarning, stacklevel=3)
    if len(doubts) > _MOST_NAMED:
        message = f"in all, {len(doubts)} documents have few or doubtful pairs"
        warnings.warn(message, AlignWarning, stacklevel=3)
