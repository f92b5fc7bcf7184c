"""The stand-ins take the command lines that their originals take."""

import shlex
import sys
from importlib import import_module
from pathlib import Path

import click
import pytest

from align_plugin import AlignWarning
from align_plugin.adapters.moses.install import PROGRAMS

LONG_FLAGS = {
    "fast_align -i in": (
        "input= reverse iterations= favor_diagonal force_align= mean_srclen_multiplier= p0= "
        "beam_threshold= diagonal_tension= optimize_tension variational_bayes alpha= no_null_word "
        "conditional_probabilities= thread_buffer_size="
    ),
    "atools -i in -c union": "input_1= input_2= command=",
    "eflomal-align -i in": (
        "verbose debug overwrite null-prior= model= score-model= source-prefix= source-suffix= "
        "target-prefix= target-suffix= length= ibm1-iters= hmm-iters= fert-iters= n-samplers= "
        "source= target= input= forward-links= reverse-links= forward-scores= reverse-scores= "
        "priors= help"
    ),
    "eflomal-makepriors -f f -r r": (
        "verbose source= target= input= forward-alignments= reverse-alignments= reverse-priors "
        "priors= help"
    ),
}
"""The originals' long flags. Those that end in = take a value."""


def parsed(line):
    name, *arguments = line.split()
    command = import_module(f"align_plugin.adapters.moses.{PROGRAMS[name]}").command
    context = command.make_context(name, arguments)
    return context.params, context.meta


@pytest.mark.parametrize("line", LONG_FLAGS)
def test_every_start_of_a_flag_works_unless_it_is_ambiguous(line):
    spellings = LONG_FLAGS[line].split()
    flags = [spelling.rstrip("=") for spelling in spellings]
    for flag, spelling in zip(flags, spellings, strict=True):
        if flag == "help":
            continue
        values = [" union", "=union"] if spelling.endswith("=") else [""]
        wanted = parsed(f"{line} --{flag}{values[0]}")
        for start in (flag[:length] for length in range(1, len(flag))):
            if start in flags:
                continue
            is_ambiguous = sum(each.startswith(start) for each in flags) > 1
            for value in values:
                if is_ambiguous:
                    with pytest.raises(click.UsageError, match=f"ambiguous; write .*--{flag}"):
                        parsed(f"{line} --{start}{value}")
                else:
                    assert parsed(f"{line} --{start}{value}") == wanted


@pytest.mark.parametrize("flag", ["-i", "-dovi", "--input", "--inp"])
def test_a_value_is_not_taken_for_a_flag(flag):
    values, _ = parsed(f"fast_align {flag} --rev --no")
    assert (values["path"], values["reverse"], values["no_null"]) == ("--rev", False, True)


def test_a_flag_may_follow_an_attached_value():
    values, _ = parsed("fast_align -iwiki --rev")
    assert (values["path"], values["reverse"]) == ("wiki", True)


def test_only_argparse_drops_the_equals_sign_after_a_short_flag():
    assert parsed("eflomal-align -i=a=b")[0]["joint"] == "a=b"
    assert parsed("fast_align -i=a")[0]["path"] == "=a"


@pytest.mark.parametrize("line", ["fast_align -i in", "atools -i in -c invert"])
def test_getopt_passes_over_stray_arguments(line):
    with pytest.warns(AlignWarning, match="not used: 1 --in$"):
        assert parsed(f"{line} 1 -- --in") == parsed(line)


@pytest.mark.parametrize(
    "line", ["eflomal-align -i in stray", "fast_align -i in --inputs x", "fast_align --inp"]
)
def test_what_the_originals_refuse_is_refused(line):
    with pytest.raises(click.UsageError):
        parsed(line)


def test_priors_for_the_opposite_direction(stand_in):
    Path("in").write_text("a b ||| x\n")
    Path("f").write_text("0-0\n")
    Path("r").write_text("0-0 1-0\n")
    rows = stand_in("eflomal-makepriors -i in -f f -r r --reverse-priors").replace("\t", " ")
    assert rows.splitlines() == [
        *("LEX a x 1", "LEX b x 1", "FERF x 2 1", "FERR a 1 1"),
        *("HMMF 0 1", "HMMF 1 2", "HMMR 1 1", "HMMR 2 1"),
    ]


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_call_in_scripts_of_earlier_releases_still_works(shell, name):
    call = shlex.join([sys.executable, "-P", "-m", "align_plugin.adapters.moses", name])
    assert "Example:" in shell(f"exec {call} --help").stdout
