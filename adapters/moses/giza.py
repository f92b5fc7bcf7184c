"""The stand-in for GIZA++ and mgiza."""

import glob
import hashlib
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import click

from align_plugin import Aligner, Corpus, SettingsError, __version__
from align_plugin.files import check_outputs, format_a3

from ..stand_ins import directions
from ..stand_ins.in_place import open_in_place
from ..stand_ins.threads import thread_limit
from . import flags
from .paths import remove, set_aside
from .sharing import shared_model
from .snt import Bitext

_ALIASES = {
    "sourcevocabularyfile": "s",
    "targetvocabularyfile": "t",
    "corpusfile": "c",
    "outputfileprefix": "o",
    "dictionary": "d",
}
_DUMPS = {
    "model1dumpfrequency": "A1.5",
    "model2dumpfrequency": "A2.5",
    "hmmdumpfrequency": "Ahmm.5",
}
_REFUSED = {
    "old(tr|al)prbs|previous.*|restart": (
        "GIZA's saved parameters cannot be read; go on from one of our models with "
        "'align-plugin train --model', and use that in 'align-plugin moses align --model'"
    ),
    "tc|testcorpusfile": "align other text with 'align-plugin align --model'",
    "compactalignmentformat": "only A3 is written; see 'align-plugin convert'",
    "outputpath": "give the folder as part of -o",
}
_PLACEHOLDER = ["UNLINKED"]


@dataclass(frozen=True, kw_only=True)
class _Options:
    """GIZA's command line. A flag that is not given, or has no value, is an empty string."""

    source_vocabulary: str
    target_vocabulary: str
    corpus: str
    output_prefix: str
    dictionary: str
    ncpus: str
    other_flags: dict[str, str]
    """The values of the remaining flags by name. GIZA has many, and any name is accepted."""
    stray: list[str]
    """The arguments that follow no flag."""

    def input_paths(self) -> list[str]:
        paths = [self.source_vocabulary, self.target_vocabulary, self.corpus, self.dictionary]
        return [path for path in paths if path]


def _parse(arguments: Sequence[str]) -> _Options:
    """Read ``-name value`` pairs. As in GIZA, case and punctuation in a name do not count."""
    values: dict[str, str] = {}
    stray = []
    name = None  # the flag that waits for its value
    for argument in arguments:
        if re.match("--?[A-Za-z]", argument):
            spelling = re.sub("[^a-z0-9]", "", argument.lower())
            name = _ALIASES.get(spelling, spelling)
            values[name] = ""
        elif name is not None:
            values[name] = argument
            name = None
        else:
            stray.append(argument)
    return _Options(
        source_vocabulary=values.pop("s", ""),
        target_vocabulary=values.pop("t", ""),
        corpus=values.pop("c", ""),
        output_prefix=values.pop("o", ""),
        dictionary=values.pop("d", ""),
        ncpus=values.pop("ncpus", ""),
        other_flags=values,
        stray=stray,
    )


def _check(options: _Options) -> None:
    if options.stray:
        raise SettingsError(
            f"{options.stray[0]!r} follows no flag, and GIZA's configuration files cannot be read; "
            "pass -s, -t, -c and -o"
        )
    required = {
        "-s": options.source_vocabulary,
        "-t": options.target_vocabulary,
        "-c": options.corpus,
        "-o": options.output_prefix,
    }
    missing = [flag for flag, value in required.items() if not value]
    if missing:
        raise click.UsageError(f"missing {', '.join(missing)}")
    for pattern, alternative in _REFUSED.items():
        for name, value in options.other_flags.items():
            if re.fullmatch(pattern, name) and value not in ("", "0"):
                raise SettingsError(f"-{name} is not supported: {alternative}")


def _final_paths(options: _Options) -> list[str]:
    """Return the files that Moses may expect, for whichever final model it asked."""
    if not options.output_prefix:
        return []
    values = options.other_flags
    endings = [ending for name, ending in _DUMPS.items() if values.get(name) == "5"]
    asks_for_later_model = any(values.get(name, "0") != "0" for name in ("m3", "m4", "m5"))
    if asks_for_later_model or not endings:
        endings.append("A3.final")
    return [f"{options.output_prefix}.{ending}" for ending in endings]


def _mgiza_path(final: str) -> str:
    """Return the file that mgiza writes for a result. Moses merges all but model 2's from parts."""
    return final if final.endswith(".A2.5") else f"{final}.part000"


def _remove_with_parts(final: Path) -> None:
    parts = final.parent.glob(f"{glob.escape(final.name)}.part*")
    remove([final, *parts])


def _model_key(bitext: Bitext, dictionary: list[tuple[str, str]]) -> str:
    """Return a digest of all that the model depends on, which is the same in both directions."""
    key = hashlib.sha256(repr((__version__, sorted(bitext.digests), dictionary)).encode())
    key.update(repr(sorted(bitext.unlinked)).encode())
    return key.hexdigest()[:16]


def _records(bitext: Bitext, options: _Options) -> Iterator[str]:
    """Yield the three A3 lines of each pair."""
    # Both directions' calls must arrange the corpus alike to get the same model.
    source_digest, target_digest = bitext.digests
    swapped = source_digest > target_digest
    dictionary = bitext.dictionary(options.dictionary) if options.dictionary else []
    if swapped:
        dictionary = [(target, source) for source, target in dictionary]
    dictionary.sort()
    untrained = Aligner(threads=thread_limit(options.ncpus), progress=True)
    corpus = Corpus(bitext.pairs(swapped=swapped), threads=untrained.threads, progress=True)
    aligner = shared_model(
        Path(bitext.path).parent,
        _model_key(bitext, dictionary),
        untrained,
        fit=lambda: untrained.fit(corpus, dictionary=dictionary),
    )
    frequencies = directions.generated_frequencies(corpus, reverse=swapped)
    pairs = iter(corpus)  # each batch takes its own pairs from here
    number = 1  # of the next record; the corpus lacks the unlinked pairs, which also get one
    for batch in directions.direction(aligner, corpus, reverse=swapped):
        scores = directions.scores(batch, reverse=swapped)
        for links, score, pair in zip(batch, scores, pairs, strict=False):
            while number in bitext.unlinked:
                yield _unlinked(number)
                number += 1
            given, generated = directions.given_and_generated(pair, reverse=swapped)
            probability = math.exp(frequencies.log_probability(score, given, generated))
            source, target = pair
            yield format_a3(number, source, target, links, reverse=swapped, score=probability)
            number += 1
    for remaining in range(number, bitext.size + 1):
        yield _unlinked(remaining)


def _unlinked(number: int) -> str:
    return format_a3(number, _PLACEHOLDER, _PLACEHOLDER, (), score=0)


@click.command(context_settings={"ignore_unknown_options": True}, no_args_is_help=True)
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def command(arguments: Sequence[str]) -> None:
    """align-plugin in place of GIZA++ and mgiza.

    Reads -s and -t (vocabularies), -c (sentences) and -d (dictionary), and writes an A3 file
    whose name starts with -o. -ncpus limits the threads. Tuning flags have no effect.

    \b
    Example:
      GIZA++ -s en.vcb -t fr.vcb -c fr-en-int-train.snt -o giza.fr-en/fr-en
    """
    options = _parse(arguments)
    finals = _final_paths(options)
    if click.get_current_context().info_name == "mgiza":
        results = [_mgiza_path(final) for final in finals]
    else:
        results = finals
    # Moses would take an earlier run's files for ours.
    with set_aside(results) as outputs:
        for final in finals:
            _remove_with_parts(Path(final))
        _check(options)
        check_outputs(outputs, options.input_paths())
        flags.note_unused(f"-{name}" for name in options.other_flags if name not in _DUMPS)
        bitext = Bitext(options.corpus, options.source_vocabulary, options.target_vocabulary)
        with open_in_place(outputs) as files:
            for record in _records(bitext, options):
                for file in files:
                    file.write(record.encode())
