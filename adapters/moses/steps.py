"""``align-plugin moses align``: steps 1 to 3 of train-model.perl."""

import dataclasses
import glob
import re
import shlex
import warnings
from collections.abc import Iterable
from functools import partial
from itertools import chain
from pathlib import Path

import click

from align_plugin import AlignWarning, InputError, ParallelText, Settings
from align_plugin.files import check_outputs, open_output, read_link_batches
from align_plugin.symmetrization import HEURISTICS, symmetrize_to_pharaoh

from ..command_support import options, workflow
from ..command_support.shared_options import SharedOptions
from . import factors, flags, lexical
from .paths import make_folder

_LONG_OPTION_WITH_ONE_DASH = re.compile(r"-[a-z][a-z0-9-]+(=|$)|-[fe]=")
_KINDS = ("union", "intersect", "grow", "srctotgt", "tgttosrc")
"""What Moses looks for in the name of a heuristic. Of those that it finds, the last one counts."""


class _PerlOptions(click.Command):
    """Takes a long option with one dash or two."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        doubled = [f"-{each}" if _LONG_OPTION_WITH_ONE_DASH.match(each) else each for each in args]
        try:
            return super().parse_args(ctx, doubled)
        except click.NoSuchOption as error:
            raise click.UsageError(
                f"{error.option_name} is not an option of steps 1 to 3; add those of later steps "
                "to the train-model.perl command that this one prints",
                ctx,
            ) from None


def heuristic_of(name: str) -> str | None:
    """Return the heuristic that Moses would find in a name, if there is one."""
    if name in HEURISTICS:
        return name
    kinds = [kind for kind in _KINDS if kind in name]
    if not kinds or name in Settings.DECODINGS:
        return None
    if kinds[-1] != "grow":
        return kinds[-1]
    heuristic = "grow-diag" if "diag" in name else "grow"
    if "final-and" in name:
        return f"{heuristic}-final-and"
    if "final" in name:
        return f"{heuristic}-final"
    return heuristic


def _corpus_file(stem: str, language: str) -> str:
    path = f"{stem}.{language}"
    for ending in ("", ".gz", ".bz2"):
        if Path(path + ending).exists():
            return path + ending
    raise InputError(
        "no such file, nor one with .gz or .bz2; --corpus takes the name without the language", path
    )


def _factor_choices(
    aligned: str | None, translated: str, stem: str
) -> tuple[str | None, dict[str, str | None]]:
    """Return the factors to align, and those of each lexical table. None keeps tokens whole."""
    factors.check_choice(aligned or "0-0", "--alignment-factors")
    for choice in translated.split("+"):
        factors.check_choice(choice, "--translation-factors")
    if aligned in (None, "0-0") and translated == "0-0":  # Moses calls this not factored
        return aligned, {stem: None}
    tables: dict[str, str | None] = {f"{stem}.{choice}": choice for choice in translated.split("+")}
    return aligned or "0-0", tables


def _warn_of_old_tables(stem: str, written: Iterable[str]) -> None:
    pattern = glob.escape(Path(stem).name) + ".*[fe]2[fe]"
    existing = set(Path(stem).parent.glob(pattern))
    old = sorted(existing - {Path(path) for path in written})
    if old:
        warnings.warn(
            f"step 4 would reuse {', '.join(map(str, old))}, which these links did not make; "
            "remove such tables, or renew them with --write-lex",
            AlignWarning,
            stacklevel=2,
        )


@click.command(cls=_PerlOptions)
@click.option("--corpus", metavar="STEM", required=True, help="Read STEM.F and STEM.E [.gz, .bz2].")
@click.option("-f", "--f", metavar="F", required=True, help="The source files' ending.")
@click.option("-e", "--e", metavar="E", required=True, help="The target files' ending.")
@click.option("--root-dir", metavar="DIR", help="Moses' working folder [.].")
@click.option("--model-dir", metavar="DIR", help="Where results go [ROOT-DIR/model].")
@click.option("--alignment-file", metavar="STEM", help="Write STEM.NAME [MODEL-DIR/aligned].")
@click.option(
    "--alignment",
    metavar="NAME",
    default="grow-diag-final",
    help="A heuristic, or another name for the aligner's own links [grow-diag-final].",
)
@click.option("--alignment-factors", metavar="F-E", help="Align these factors, as in 1-1.")
@click.option("--translation-factors", metavar="LIST", help="The factors of the lexical tables.")
@click.option("--factor-delimiter", metavar="TEXT", help="What separates factors [|].")
@click.option("--write-lex", is_flag=True, help="Also write the lexical tables of step 4.")
@click.option("--lexical-file", metavar="STEM", help="The tables' name [MODEL-DIR/lex].")
@options.model("Align with this model, without training.")
@click.option("--save-model", metavar="FILE", help="Also save the model.")
@options.encoding
@options.threads
@options.decoding
@options.training
@flags.unused(
    switches=["--mgiza", "--parallel", "--hmm-align"],
    valued=[
        "--external-bin-dir", "--mgiza-cpus", "--cores", "--parts", "--giza-option",
        "--final-alignment-model", "--corpus-dir", "--giza-e2f", "--giza-f2e",
        "--first-step", "--last-step",
    ],
)  # fmt: skip
@options.shared
def command(
    shared: SharedOptions,
    corpus: str,
    f: str,
    e: str,
    root_dir: str | None,
    model_dir: str | None,
    alignment_file: str | None,
    alignment: str,
    alignment_factors: str | None,
    translation_factors: str | None,
    factor_delimiter: str | None,
    write_lex: bool,
    lexical_file: str | None,
    save_model: str | None,
) -> None:
    """Do steps 1 to 3 of train-model.perl, and print the command that carries on.

    Options are named as in train-model.perl, and take one dash or two.

    \b
    Example:
      align-plugin moses align -corpus data/train -f fr -e en -root-dir work \\
          -alignment grow-diag-final-and
    """
    if not alignment or "/" in alignment:
        raise click.UsageError("--alignment takes a name; choose the folder with --model-dir")
    if alignment in Settings.DECODINGS and not shared.decode:
        shared = dataclasses.replace(shared, decode=alignment)
    folder = Path(model_dir) if model_dir else Path(root_dir or ".", "model")
    output_stem = alignment_file or str(folder / "aligned")
    output = f"{output_stem}.{alignment}"
    lexicon = lexical_file or str(folder / "lex")
    aligned, tables = _factor_choices(alignment_factors, translation_factors or "0-0", lexicon)
    if not write_lex:
        tables = {}
    table_paths = [path for stem in tables for path in lexical.table_paths(stem)]
    shared = dataclasses.replace(
        shared, corpus=_corpus_file(corpus, f), target=_corpus_file(corpus, e)
    )
    make_folder(folder)
    check_outputs([output, save_model, *table_paths], workflow.input_paths(shared))
    flags.note_given()

    def selected(choice: str | None, text: ParallelText) -> workflow.Pairs:
        if not choice:
            return text
        return factors.select(text, choice, delimiter=factor_delimiter or "|")

    text = workflow.open_corpus(shared)
    prepare = partial(selected, aligned)
    aligner, pairs = workflow.trained(shared, prepare(text), prepare=prepare)
    if save_model:
        aligner.save(save_model)
    heuristic = heuristic_of(alignment)
    with open_output(output, compress=False) as file:
        if heuristic is not None:
            for forward, reverse in aligner.align_directions(pairs):
                file.write(symmetrize_to_pharaoh(forward, reverse, heuristic))
        else:
            file.writelines(batch.pharaoh() for batch in aligner.align_batches(pairs))
    for stem, choice in tables.items():
        links = chain.from_iterable(read_link_batches(output))
        lexical.write_lexical_tables(stem, selected(choice, text), links, encoding=shared.encoding)
    _warn_of_old_tables(lexicon, table_paths)

    passed_on = {
        "-root-dir": root_dir,
        "-corpus": corpus,
        "-f": f,
        "-e": e,
        "-model-dir": model_dir,
        "-alignment-file": alignment_file,
        "-alignment": alignment,
        "-lexical-file": lexical_file,
        "-alignment-factors": alignment_factors,
        "-translation-factors": translation_factors,
        "-factor-delimiter": factor_delimiter,
    }
    words = ["train-model.perl"]
    for name, value in passed_on.items():
        if value:
            words += [name, value]
    flags.note(f"wrote {output}; add your options for steps 4 to 9 to this command:")
    click.echo(shlex.join([*words, "-first-step", "4"]))
