"""``align-plugin moses align``: steps 1 to 3 of train-model.perl."""

import glob
import re
import shlex
import warnings
from collections.abc import Iterable
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import click

from align_plugin import AlignWarning, InputError, ParallelText, Settings
from align_plugin.files import check_outputs, open_output, read_link_batches
from align_plugin.symmetrization import HEURISTICS, symmetrize_to_pharaoh

from ..commandline import options, workflow
from . import factors, flags, lexical
from .paths import make_folder

_PASSED_ON = (
    "root_dir", "corpus", "f", "e", "model_dir", "alignment_file", "alignment", "lexical_file",
    "alignment_factors", "translation_factors", "factor_delimiter",
)  # fmt: skip


class _PerlOptions(click.Command):
    """Takes a long option with one dash or two."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        doubled = [re.sub(r"^(?=-[a-z][a-z0-9-]+(=|$)|-[fe]=)", "-", each) for each in args]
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
    kinds = [k for k in ("union", "intersect", "grow", "srctotgt", "tgttosrc") if k in name]
    if not kinds or name in Settings.DECODINGS:
        return None
    if kinds[-1] != "grow":
        return kinds[-1]
    final = "-final-and" if "final-and" in name else "-final" if "final" in name else ""
    return f"grow{'-diag' * ('diag' in name)}{final}"


def _side(stem: str, language: str) -> str:
    path = f"{stem}.{language}"
    for ending in ("", ".gz", ".bz2"):
        if Path(path + ending).exists():
            return path + ending
    raise InputError(
        "no such file, nor one with .gz or .bz2; --corpus takes the name without the language", path
    )


def _choices(given: dict[str, Any], stem: str) -> tuple[str | None, dict[str, str | None]]:
    """Return the factors to align, and those of each lexical table. None keeps tokens whole."""
    aligned, translated = given["alignment_factors"], given["translation_factors"] or "0-0"
    factors.check_choice(aligned or "0-0", "--alignment-factors")
    for choice in translated.split("+"):
        factors.check_choice(choice, "--translation-factors")
    if aligned in (None, "0-0") and translated == "0-0":  # Moses calls this not factored
        return aligned, {stem: None}
    return aligned or "0-0", {f"{stem}.{choice}": choice for choice in translated.split("+")}


def _warn_of_old_tables(stem: str, written: Iterable[str]) -> None:
    pattern = glob.escape(Path(stem).name) + ".*[fe]2[fe]"
    if old := sorted(set(Path(stem).parent.glob(pattern)) - set(map(Path, written))):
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
def command(write_lex: bool, save_model: str | None, **given: Any) -> None:
    """Do steps 1 to 3 of train-model.perl, and print the command that carries on.

    Options are named as in train-model.perl, and take one dash or two.

    \b
    Example:
      align-plugin moses align -corpus data/train -f fr -e en -root-dir work \\
          -alignment grow-diag-final-and
    """
    passed = [(f"-{name.replace('_', '-')}", given[name]) for name in _PASSED_ON if given[name]]
    name, delimiter = given["alignment"], given["factor_delimiter"] or "|"
    if not name or "/" in name:
        raise click.UsageError("--alignment takes a name; choose the folder with --model-dir")
    if name in Settings.DECODINGS:
        given["decode"] = given["decode"] or name
    folder = Path(given["model_dir"] or Path(given["root_dir"] or ".", "model"))
    output = f"{given['alignment_file'] or folder / 'aligned'}.{name}"
    lexicon = given["lexical_file"] or str(folder / "lex")
    aligned, tables = _choices(given, lexicon)
    table_paths = [path for stem in tables for path in lexical.table_paths(stem) if write_lex]
    given["corpus"], given["target"] = (_side(given["corpus"], given[side]) for side in "fe")
    make_folder(folder)
    check_outputs([output, save_model, *table_paths], workflow.input_paths(given))
    flags.note_given()

    def selected(choice: str | None, text: ParallelText) -> workflow.Pairs:
        return factors.select(text, choice, delimiter) if choice else text

    text = workflow.open_text(given, given["corpus"], given["target"])
    prepare = partial(selected, aligned)
    aligner, corpus = workflow.trained(given, prepare(text), prepare=prepare)
    if save_model:
        aligner.save(save_model)
    with open_output(output, compress=False) as file:
        if heuristic := heuristic_of(name):
            for forward, reverse in aligner.align_directions(corpus):
                file.write(symmetrize_to_pharaoh(forward, reverse, heuristic))
        else:
            file.writelines(batch.pharaoh() for batch in aligner.align_batches(corpus))
    for stem, choice in tables.items() if write_lex else ():
        links = chain.from_iterable(read_link_batches(output))
        lexical.write_lexical_tables(
            stem, selected(choice, text), links, encoding=given["encoding"]
        )
    _warn_of_old_tables(lexicon, table_paths)
    flags.note(f"wrote {output}; add your options for steps 4 to 9 to this command:")
    click.echo(shlex.join(["train-model.perl", *chain(*passed), "-first-step", "4"]))
