"""The stand-in for GIZA++ and mgiza."""

import glob
import hashlib
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from align_plugin import Aligner, Corpus, SettingsError, __version__
from align_plugin.files import check_outputs, format_a3

from ..stand_ins import directions
from ..stand_ins.in_place import open_in_place
from ..stand_ins.threads import threads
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


def _parse(arguments: Sequence[str]) -> tuple[dict[str, str], list[str]]:
    """Return the ``-name value`` pairs, and what belongs to none. Case and punctuation are lost."""
    given, stray, name = {}, [], None
    for argument in arguments:
        if re.match("--?[A-Za-z]", argument):
            name = re.sub("[^a-z0-9]", "", argument.lower())
            given[name := _ALIASES.get(name, name)] = ""
        elif name:
            given[name], name = argument, None
        else:
            stray.append(argument)
    return given, stray


def _check(given: dict[str, str], stray: list[str]) -> None:
    if stray:
        raise SettingsError(
            f"{stray[0]!r} follows no flag, and GIZA's configuration files cannot be read; "
            "pass -s, -t, -c and -o"
        )
    if missing := [f"-{name}" for name in "stco" if not given.get(name)]:
        raise click.UsageError(f"missing {', '.join(missing)}")
    for pattern, alternative in _REFUSED.items():
        for name, value in given.items():
            if re.fullmatch(pattern, name) and value not in ("", "0"):
                raise SettingsError(f"-{name} is not supported: {alternative}")


def _results(given: dict[str, str]) -> list[str]:
    """Return the files that Moses may expect, for whichever final model it asked."""
    endings = [ending for name, ending in _DUMPS.items() if given.get(name) == "5"]
    if not endings or any(given.get(name, "0") != "0" for name in ("m3", "m4", "m5")):
        endings.append("A3.final")
    return [f"{given['o']}.{ending}" for ending in endings]


def _records(bitext: Bitext, given: dict[str, str]) -> Iterator[str]:
    """Yield the three A3 lines of each pair."""
    # Both directions' calls must arrange the corpus alike to get the same model.
    swapped = bitext.digests[0] > bitext.digests[1]
    entries = bitext.dictionary(given["d"]) if given.get("d") else []
    dictionary = sorted((b, a) if swapped else (a, b) for a, b in entries)
    key = hashlib.sha256(repr((__version__, sorted(bitext.digests), dictionary)).encode())
    key.update(repr(sorted(bitext.unlinked)).encode())
    aligner = Aligner(threads=threads(given, "ncpus"), progress=True)
    corpus = Corpus(bitext.pairs(swapped), threads=aligner.threads, progress=True)
    aligner = shared_model(
        Path(bitext.path).parent,
        key.hexdigest()[:16],
        aligner,
        lambda: aligner.fit(corpus, dictionary=dictionary),
    )
    frequencies, pairs = directions.generated_frequencies(corpus, swapped), iter(corpus)
    done = 0
    for batch in directions.direction(aligner, corpus, swapped):
        for links, score, pair in zip(
            batch, directions.scores(batch, swapped), pairs, strict=False
        ):
            while (done := done + 1) in bitext.unlinked:
                yield _unlinked(done)
            log = frequencies.log_probability(score, *directions.turned(pair, swapped))
            yield format_a3(done, *pair, links, reverse=swapped, score=math.exp(log))
    yield from map(_unlinked, range(done + 1, bitext.size + 1))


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
    given, stray = _parse(arguments)
    results = finals = _results(given) if given.get("o") else []
    if click.get_current_context().info_name == "mgiza":  # Moses merges all but model 2's parts
        results = [each if each.endswith(".A2.5") else f"{each}.part000" for each in finals]
    # Moses would take an earlier run's files for ours.
    with set_aside(results) as outputs:
        for final in map(Path, finals):
            remove([final, *final.parent.glob(f"{glob.escape(final.name)}.part*")])
        _check(given, stray)
        check_outputs(outputs, [given.get(name) or None for name in "stcd"])
        flags.note_unused(f"-{name}" for name in given if name not in (*"stcod", "ncpus", *_DUMPS))
        bitext = Bitext(given["c"], given["s"], given["t"])
        with open_in_place(outputs) as files:
            for record in _records(bitext, given):
                for file in files:
                    file.write(record.encode())
