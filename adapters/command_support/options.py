"""The options that commands share, so that each has one name and one meaning."""

import functools
import inspect
import logging
from collections.abc import Callable
from typing import Any, Protocol, TypeVar

import click

from align_plugin import ParallelText, Settings

from .presentation import DECODING, ENCODER, PRIORS, READING, SCALE, TRAINING, Option
from .shared_options import NAMES, SharedOptions

F = TypeVar("F", bound=Callable[..., Any])


class Decorator(Protocol):
    """Adds options to a command."""

    def __call__(self, function: F, /) -> F: ...


def _together(*decorators: Callable[[Any], Any]) -> Decorator:
    def apply(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def option(section: str, *names: str, **more: Any) -> Decorator:
    """Like ``click.option``, for one that is listed after the everyday ones."""
    return _together(click.option(*names, cls=Option, section=section, **more))


def shared(function: Callable[..., None]) -> Callable[..., None]:
    """Add ``--quiet``, and give a command its shared options as one argument, ``shared``.

    This goes last, just above the function. What the function names as its own arguments stays so.
    """
    own_names = inspect.signature(function).parameters

    @click.option("-q", "--quiet", is_flag=True, help="Report only warnings and errors.")
    @functools.wraps(function)
    def collect(**values: Any) -> None:
        names = [name for name in NAMES if name in values and name not in own_names]
        shared_values = {name: values.pop(name) for name in names}
        shared_options = SharedOptions(**shared_values)
        log = logging.getLogger("align_plugin")
        level = log.level
        if shared_options.quiet:
            log.setLevel(logging.WARNING)
        try:
            function(shared=shared_options, **values)
        finally:
            log.setLevel(level)

    return collect


def _number_or_name(value: str) -> float | str:
    try:
        return float(value)
    except ValueError:
        return value


def output(what: str, *, required: bool = False) -> Decorator:
    """``-o``, which is standard output unless it is required."""
    if required:
        return click.option(
            "-o", "--output", metavar="FILE", required=True, help=f"Write {what} here."
        )
    return click.option(
        "-o", "--output", metavar="FILE", default="-", help=f"Write {what} here [standard output]."
    )


def model(purpose: str, *, required: bool = False) -> Decorator:
    """``--model``."""
    return click.option("--model", metavar="FILE", required=required, help=purpose)


def encoding(function: F) -> F:
    """``--encoding``."""
    text = "Encoding of input that has no byte-order mark [utf-8]."
    return option(READING, "--encoding", metavar="NAME", help=text)(function)


def threads(function: F) -> F:
    """``--threads``."""
    text = "Threads to use [all cores]; results are the same."
    return click.option("--threads", type=int, metavar="N", help=text)(function)


def reading(function: F) -> F:
    """How a corpus is read; ``workflow.open_text`` takes these."""
    return _together(
        encoding,
        option(
            READING,
            "--format",
            metavar="NAME",
            help=f"{', '.join(ParallelText.FORMATS)} [from the file's name or start].",
        ),
        option(
            READING,
            "--columns",
            metavar="SOURCE,TARGET",
            help="Columns or JSON fields, by name or by number from 1.",
        ),
        option(
            READING,
            "--header/--no-header",
            default=None,
            help="Whether a table's first row is a header.",
        ),
        option(
            READING, "--languages", metavar="SOURCE,TARGET", help="The languages to take from TMX."
        ),
        option(
            READING,
            "--sheet",
            metavar="NAME",
            help="A workbook's sheet, by name or number [the first that is no cover sheet].",
        ),
    )(function)


def corpus(function: F) -> F:
    """``CORPUS [TARGET]`` and the ``reading`` options."""
    first = click.argument("corpus")
    second = click.argument("target", required=False)
    return _together(first, second, reading)(function)


def tokenizing(function: F) -> F:
    """Whether the text is raw; ``workflow.tokenizer`` and ``workflow.open_text`` take these."""
    return _together(
        click.option(
            "--tokenize",
            nargs=2,
            metavar="SRC_LANG TGT_LANG",
            help="Tokenise raw text, as in 'en ja' or 'de:icu none' [as for --model's text].",
        ),
        click.option(
            "--no-tokenize",
            is_flag=True,
            default=None,
            help="The text is tokenised already, though --model's was raw.",
        ),
    )(function)


def decoding(function: F) -> F:
    """The settings that can differ from those saved with a model."""
    return _together(
        click.option(
            "--threshold",
            type=float,
            help="Link above this confidence [0.5]; lower it for recall. Viterbi rules ignore it.",
        ),
        option(
            DECODING,
            "--decode",
            metavar="RULE",
            help=f"{', '.join(Settings.DECODINGS)} [soft-union; with an encoder, classifier].",
        ),
        option(
            DECODING,
            "--project/--no-project",
            default=None,
            help="Keep the constraints of bijective or symmetric training in decoding [yes].",
        ),
        option(
            DECODING,
            "--slack",
            type=float,
            help="Allowed violation of those constraints [0; symmetric 0.001].",
        ),
        option(
            DECODING,
            "--precision",
            type=float,
            help="Tolerance of the solver for those constraints [0.005; symmetric 0.001].",
        ),
        option(
            DECODING,
            "--max-iterations",
            type=int,
            metavar="N",
            help="The most steps that solver takes on a pair [50].",
        ),
        option(
            DECODING,
            "--loss-weight",
            type=float,
            help="Weight of the loss in generalised agreement [2].",
        ),
    )(function)


def encoder_choice(function: F) -> F:
    """Which pretrained encoder to use; ``workflow.make_aligner`` takes these."""
    return _together(
        option(
            ENCODER,
            "--encoder",
            everyday=True,
            metavar="NAME",
            help="Use this pretrained encoder: minilm, mbert, xlmr, a hub name or a folder.",
        ),
        option(
            ENCODER,
            "--encoder-layer",
            type=int,
            metavar="N",
            help="Its layer to use [7 of 12, 14 of 24].",
        ),
        option(
            ENCODER, "--encoder-device", metavar="NAME", help="Where it runs, as in cuda [cpu]."
        ),
        option(
            ENCODER,
            "--encoder-revision",
            metavar="NAME",
            help="Its branch, tag or commit on the hub [main].",
        ),
        option(
            ENCODER,
            "--encoder-engine",
            metavar="NAME",
            help="onnx or torch [onnx wherever it can run the encoder].",
        ),
    )(function)


def encoder(function: F) -> F:
    """A pretrained encoder as a prior for the links of a corpus."""
    return _together(
        encoder_choice,
        option(
            ENCODER,
            "--encoder-sample",
            type=int,
            metavar="N",
            help="Encode only N evenly drawn pairs.",
        ),
    )(function)


def knowledge(function: F) -> F:
    """What to learn from besides the input."""
    return _together(
        option(
            PRIORS,
            "--dictionary",
            metavar="FILE",
            multiple=True,
            help="Known translations: source, target, optional weight; may be repeated.",
        ),
        option(
            PRIORS,
            "--extra-corpus",
            metavar="FILE[:WEIGHT]",
            multiple=True,
            help="Also train on this file; may be repeated.",
        ),
    )(function)


def temp_dir(function: F) -> F:
    """``--temp-dir``."""
    text = "Where a large corpus is kept during training."
    return option(SCALE, "--temp-dir", metavar="DIR", help=text)(function)


def training(function: F) -> F:
    """What to train, and on what besides the corpus; ``workflow.trained`` takes these."""
    return _together(
        option(
            TRAINING,
            "--training",
            metavar="METHOD",
            help=f"{', '.join(Settings.TRAININGS)} [agreement].",
        ),
        option(
            TRAINING,
            "--stages",
            metavar="LIST",
            help="Passes of model1, model2 and hmm [model1:2,hmm:2; by size from 3M cells].",
        ),
        option(
            TRAINING,
            "--classic",
            is_flag=True,
            default=None,
            help="The plain model of Liang et al. (2006).",
        ),
        option(
            TRAINING,
            "--null-probability",
            type=_number_or_name,
            metavar="P",
            help="A number, 'learned' or 'length' [0.08].",
        ),
        option(
            PRIORS,
            "--factors",
            metavar="NAMES",
            help="The parts of each token, as in 'word|lemma|tag'.",
        ),
        option(PRIORS, "--tag-priors", metavar="LIST", help="What tags inform [link,null,jump]."),
        knowledge,
        option(
            SCALE, "--train-sample", type=int, metavar="N", help="Train on N evenly drawn pairs."
        ),
        option(
            SCALE,
            "--max-table",
            type=int,
            metavar="N",
            help="Keep counts for at most N word pairs [8000000].",
        ),
        option(
            SCALE,
            "--max-vocabulary",
            type=int,
            metavar="N",
            help="Learn at most N words a side; all tokens are still aligned [250000].",
        ),
        temp_dir,
        option(
            SCALE,
            "--checkpoint",
            metavar="DIR",
            help="Save after each pass, and resume from there.",
        ),
        encoder,
    )(function)


def hints(function: F) -> F:
    """Hard constraints on the first pairs of the corpus."""
    return _together(
        option(
            PRIORS,
            "--known-links",
            metavar="FILE",
            help="Links that must be made, a line for each pair.",
        ),
        option(
            PRIORS,
            "--forbidden-links",
            metavar="FILE",
            help="Links that must not be made, likewise.",
        ),
    )(function)


def scheduler(function: F) -> F:
    """``--scheduler``."""
    text = "Run on the Dask cluster at this address."
    return option(SCALE, "--scheduler", metavar="ADDRESS", help=text)(function)
